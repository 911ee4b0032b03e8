"""Fitting the consensus and its tolerances to the values in use."""
