"""Taking a session's readings from a file."""
