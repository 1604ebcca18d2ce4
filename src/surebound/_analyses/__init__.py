"""`assess`, `life` and `audit`: each runs the methods and builds a result."""
