"""The forms for customers, instruments, standards' certificates and studies."""
