"""MLflow as a mirror of the study folder. This is the only package that imports MLflow."""
