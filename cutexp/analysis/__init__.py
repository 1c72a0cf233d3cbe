"""From a study's runs to answers: measures, ranks and tests between algorithms."""
