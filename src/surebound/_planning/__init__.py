"""Test plans for one item, a system and a programme; reliability growth."""
