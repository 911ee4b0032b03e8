"""Stationary phases, by trade name and family."""
