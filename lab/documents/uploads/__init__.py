"""Opening uploads that could take too much memory or time, such as images and key files."""
