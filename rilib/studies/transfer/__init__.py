"""Carrying the library over to another method or scale."""
