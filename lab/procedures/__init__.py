"""Calibration procedures: their format, versions and editor, their binding to a budget, and the scope."""
