"""From a study's runs to answers: the comparison, the settings to use, and the report."""
