"""One file or folder a method of bounding reliability, and their table."""
