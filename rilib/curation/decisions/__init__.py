"""A curator's decisions. Each is added to a log, and replay.py applies the log to what was imported."""
