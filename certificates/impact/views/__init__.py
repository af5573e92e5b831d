"""The pages of impact reviews."""
