"""Spectral libraries: files of records."""
