"""Instrumentation of DEX methods."""
