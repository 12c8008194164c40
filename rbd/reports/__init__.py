"""The report, which gathers the other answers in one file."""
