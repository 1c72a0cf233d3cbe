name: old
source: Fitted to 27 trials in kondayya_training.csv

# The range of the trials. The formulas may not hold outside it.
variables:
  speed: {low: 900.0, high: 1500.0, unit: rpm}
  feed: {low: 30.0, high: 60.0, unit: mm/min}
  depth: {low: 0.4, high: 0.6, unit: mm}

formulas:
  TW: 0.011762 * depth^0.84407 * feed^0.64435 * speed^0.10933

objectives:
  TW: {minimize: TW, unit: mm}

# cv_rmse is the error to expect in a new trial, from cross-validation.
fitted:
  TW:
    model: power
    runs: 27
    training_r2: 0.90774
    cv_r2: 0.85973
    cv_rmse: 0.014512
    column: TW (mm)
