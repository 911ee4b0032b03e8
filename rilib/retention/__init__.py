"""Ladders and retention index arithmetic. Pure: values in, values out."""
