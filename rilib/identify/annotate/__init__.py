"""Ranked candidates for every peak of a run."""
