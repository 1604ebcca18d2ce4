"""The guaranteed life."""
