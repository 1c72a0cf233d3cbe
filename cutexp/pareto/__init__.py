"""Ranking, the archive and quality indicators. Every objective here is minimised."""
