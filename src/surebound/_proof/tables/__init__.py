"""The proof by tables, for a system of any size."""
