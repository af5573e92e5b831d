"""Finding the tables, heads and summary rows in a grid of text."""
