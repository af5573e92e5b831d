"""What a reviewer is shown and what Traza checks, before approval."""
