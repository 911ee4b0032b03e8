"""Which compound each name in the library means."""
