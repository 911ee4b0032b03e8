"""Taking runs and ready-made values into a library."""
