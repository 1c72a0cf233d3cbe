"""The command line: one file a verb, each with a `run(arguments) -> exit code`."""
