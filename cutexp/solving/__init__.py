"""From a problem to a card in this process: no study, no Ray and no MLflow."""
