"""From the bytes of a file to a grid of text, with a module for each kind of file."""
