"""The trial report: a page on what a table of trials shows."""
