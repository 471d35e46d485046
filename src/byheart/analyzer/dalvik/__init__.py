"""Static analysis of DEX methods."""
