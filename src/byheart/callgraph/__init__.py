"""Class hierarchy, call graph and entry points."""
