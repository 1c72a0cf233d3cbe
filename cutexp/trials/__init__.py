"""A table's rows as trials, or as settings of a problem."""
