"""`bayes`, `next` and `solve --trials` in tens of evaluations, beside Optuna."""
