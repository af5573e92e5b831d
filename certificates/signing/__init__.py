"""The laboratory's signing key, and the signature on a PDF."""
