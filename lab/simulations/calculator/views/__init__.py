"""The calculator's list, editor and result pages."""
