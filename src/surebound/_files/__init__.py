"""File readers. All untrusted input ends here."""
