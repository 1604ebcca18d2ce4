"""The proof by boxes, for a few components."""
