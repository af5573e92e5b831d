"""When a standard proves wrong: the certificates that relied on it, and what becomes of each."""
