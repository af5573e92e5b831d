"""Sealed rows: each event says what its transaction wrote, so that the tables can be checked against it."""
