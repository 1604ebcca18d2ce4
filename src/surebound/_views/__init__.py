"""Text, pages, plots and tables for people. No statistics."""
