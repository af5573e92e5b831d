"""Customers, instruments, standards and studies, and what a standard contributes to a budget."""
