"""What all pages are built from: forms, lists and tables of figures."""
