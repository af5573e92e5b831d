"""Migrations that stand for other versions of Traza. quick_start.py chooses among them."""
