"""A grid of runs: its settings, its folder, and running what is missing from it."""
