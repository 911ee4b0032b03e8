"""Read and write files, with a module for each format.

registry.py recognises a file's format. Its reader turns a `Document` into fields as typed, and field_values.py turns
those into a `Reading`.
"""
