"""Formulas from a table of trial cuts, chosen by cross-validation."""
