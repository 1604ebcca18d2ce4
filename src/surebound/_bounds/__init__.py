"""Confidence bounds on system reliability, one file a method."""
