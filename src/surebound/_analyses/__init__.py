"""`assess` and `life`: each runs the methods and builds a result."""
