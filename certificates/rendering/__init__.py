"""A snapshot as a PDF and as XML."""
