"""The island model, as plain code that runs in any process."""
