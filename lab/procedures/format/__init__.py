"""A procedure as data: its typed definition, and its TOML file."""
