"""The laboratory and its people: roles, permissions, signing in and API tokens."""
