"""Approving, numbering, amending and withdrawing certificates."""
