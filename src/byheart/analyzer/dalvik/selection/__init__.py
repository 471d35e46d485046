"""Which methods to memoize, and which need twins so that those can be recorded."""

from byheart.analyzer.dalvik.selection.choices import Choices
from byheart.analyzer.dalvik.selection.plan import Decision, Plan

__all__ = ["Choices", "Decision", "Plan"]
