"""Certificates, from review to issue and after: rendering, signing, amending, verifying, impact reviews."""
