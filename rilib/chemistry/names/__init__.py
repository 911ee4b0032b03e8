"""Read compounds' names. Start at parsing.py."""
