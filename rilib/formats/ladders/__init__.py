"""Formats that hold only ladders."""
