"""A package for test_python_analysis.py, which analyses it and never imports it."""

from .prices import RATES as RATES
