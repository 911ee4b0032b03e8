"""Exports: the library's values as tables, or as other programs' libraries."""
