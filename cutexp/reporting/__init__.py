"""The report: its charts, its page, and the files that a study's runs are turned into."""
