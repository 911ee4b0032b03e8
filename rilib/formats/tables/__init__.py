"""Read tables, whoever made them.

table.py has the steps: find the header (header.py), split the cells (grid.py), choose a column for each field
(columns.py), and make a row of each peak or value (cell_fields.py).
"""
