"""Structures, CAS numbers and the offline dictionary."""
