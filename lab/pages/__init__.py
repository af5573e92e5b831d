"""What pages are built from: forms, their fields, and template filters."""
