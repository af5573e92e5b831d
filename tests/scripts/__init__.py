"""Scripts that tests run in another process, against a real laboratory (see servers.python)."""
