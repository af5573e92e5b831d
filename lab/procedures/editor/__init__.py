"""The forms through which a procedure is written."""
