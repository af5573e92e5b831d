"""Calculating a procedure's formulas on readings that have units."""
