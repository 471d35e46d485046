"""Rewrites code objects to look calls up and to report what they use."""
