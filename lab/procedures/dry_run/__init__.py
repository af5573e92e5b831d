"""Checking a procedure before it is approved: first its text, then a run on sample data."""
