"""The call graph, the targets of virtual calls, and entry points."""
