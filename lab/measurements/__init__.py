"""Measurement sessions: entering readings, evaluating each point, and the report that goes to review."""
