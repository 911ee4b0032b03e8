"""The database. All SQL stands here, in functions that return records or frames."""
