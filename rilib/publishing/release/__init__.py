"""Releases: folders that stand alone and never change."""
