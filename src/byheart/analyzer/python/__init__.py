"""Analysis of CPython bytecode."""
