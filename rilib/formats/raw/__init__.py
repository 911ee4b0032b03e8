"""Raw GC-MS runs: every scan, as the instrument recorded it."""
