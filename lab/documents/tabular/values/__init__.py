"""Reading one cell: its number, its decimal mark and its unit."""
