"""Intermediate checks of standards, on control charts (ISO/IEC 17025 6.4.10, 7.7.1)."""
