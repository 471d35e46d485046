"""Automatic memoization for Android apps and Python programs."""
