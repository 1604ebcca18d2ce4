"""Finds plausible states. They show how high the exact bound could be, and prove no claim."""
