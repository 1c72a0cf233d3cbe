"""Search algorithms, one a file, on the ask/tell contract of `base.Algorithm`."""
