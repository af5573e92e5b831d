"""What an import asks: the file, what its columns are, and what each kind of record needs besides."""
