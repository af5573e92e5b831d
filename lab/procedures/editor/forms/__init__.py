"""The form through which a procedure is written, and its tables."""
