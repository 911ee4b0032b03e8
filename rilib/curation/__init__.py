"""Consensus values, tolerances, flags and curators' decisions."""
