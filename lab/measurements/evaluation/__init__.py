"""Evaluating an open session from today's records, point by point, into a report."""
