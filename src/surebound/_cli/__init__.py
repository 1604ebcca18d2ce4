"""The command: each module parses flags, calls one function and returns its result."""
