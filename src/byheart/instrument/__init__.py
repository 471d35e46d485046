"""Rewriting functions so that they look their inputs up and record their effects."""
