"""The Python runtime: what a memoized program needs while it runs."""
