"""One module for each subcommand. Its docstring is its line in `sgroute --help`."""
