"""Terminal, JSON and HTML views of analyses and statistics."""
