"""The pages for reviewing, reading, recomputing and publicly verifying certificates."""
