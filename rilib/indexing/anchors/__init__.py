"""Indices estimated from a few known peaks, where there is no ladder."""
