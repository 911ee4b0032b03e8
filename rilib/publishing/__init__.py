"""What leaves the library: exports and releases, and the differences between releases."""
