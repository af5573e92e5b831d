"""The lists and pages of customers, instruments, standards and studies."""
