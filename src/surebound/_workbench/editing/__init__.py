"""Changes to the text of a study or a programme."""
