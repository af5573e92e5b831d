"""The whole laboratory in one file, which either database writes and either reads."""
