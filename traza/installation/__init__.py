"""What a command needs before it runs: addresses, the data folder and an up-to-date database."""
