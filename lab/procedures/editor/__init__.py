"""The page on which a procedure is written."""
