"""Checks a study's assumptions against its own results."""
