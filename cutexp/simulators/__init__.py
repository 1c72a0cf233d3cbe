"""Calls a simulator: a function in this process or in a child, or a program."""
