"""Figures, tables and budgets, set the same way on screen and on paper. Nothing here handles a request."""
