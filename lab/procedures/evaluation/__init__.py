"""Evaluating and judging bound points, alike for a measurement and for a worked example."""
