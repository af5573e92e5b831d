"""Issued certificates as plain files, and as a dossier for an assessment."""
