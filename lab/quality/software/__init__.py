"""Validation of the software on this installation (ISO/IEC 17025 7.11.2)."""
