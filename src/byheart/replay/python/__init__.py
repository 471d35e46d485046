"""Checks that a Python program behaves the same when it is memoized."""

from byheart.replay.python.check import check_python

__all__ = ["check_python"]
