"""App containers and their signatures. Nothing here knows of memoization."""
