"""What a standard's certificates say, and what the standard contributes to a budget."""
