"""Fits the models of a response to trials: regressions, kriging, formulas, and their average."""
