"""The evidence that results are valid: checks, control charts, comparisons and software validation."""
