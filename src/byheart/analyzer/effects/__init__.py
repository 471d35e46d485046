"""Reads and writes of functions, for any language that can be translated to the operations in body.py."""
