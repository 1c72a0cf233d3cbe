"""The verb `fit`: from a table of trials to a problem file and a trial report."""
