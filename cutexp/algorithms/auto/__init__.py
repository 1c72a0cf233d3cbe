"""`auto`: unlike searches that share one budget and trade their points."""
