"""The searches that run in this process on plain arrays, for code that is no algorithm."""
