"""Exact system reliability and its gradient, over arrays of states."""
