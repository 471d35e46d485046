"""Checks an Android app against its rewrite, on a JVM. docs/checking.md describes the method."""

from byheart.replay.android.check import check_android
from byheart.replay.android.scenario import Activities, MainClass

__all__ = ["Activities", "MainClass", "check_android"]
