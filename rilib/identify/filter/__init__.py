"""A verdict on every spectral hit, by its RI."""
