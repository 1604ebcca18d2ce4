"""Frozen data and its validation. No I/O and no NumPy."""
