"""Consensus, tolerance and precision statistics. Pure: values in, values out."""
