"""One module per subcommand of `traza`, each with `add_arguments(parser)` and `run(arguments)`."""
