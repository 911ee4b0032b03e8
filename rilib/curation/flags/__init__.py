"""Flags, which tell a curator what to look at."""
