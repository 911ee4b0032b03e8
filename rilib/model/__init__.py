"""The types that every package shares. Importing them loads nothing heavy."""
