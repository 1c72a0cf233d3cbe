"""The set-up card as data. It holds no wording, and runs no search."""
