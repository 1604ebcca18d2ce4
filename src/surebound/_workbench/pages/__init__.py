"""What each view of the workbench shows, ready for its template."""
