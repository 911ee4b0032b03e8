"""Flags: what a curator should look at."""
