"""Buehler's exact bound. docs/exact.md gives the method and the argument for each step."""
