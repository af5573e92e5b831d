"""Proficiency tests and other comparisons (ISO/IEC 17025 7.7.2)."""
