"""The formula language: its syntax, its graph of operations, and the kernel that runs it."""
