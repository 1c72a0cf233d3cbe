"""Tunes the settings of a study's algorithms by racing."""
