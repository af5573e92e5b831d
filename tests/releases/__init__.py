"""What each release promised. Each has a folder, which is never edited."""
