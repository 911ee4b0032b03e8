"""Reading compounds' names."""
