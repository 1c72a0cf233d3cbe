"""Problems as data: the file, its search space, its evaluator and its response model."""
