"""Matplotlib figures. Import these modules only when a figure is asked for."""
