"""The sequential bound, which holds its confidence at every moment of testing at once."""
