"""The log of system failures, and what was done about each (ISO/IEC 17025 7.11.3)."""
