"""Setting up a worked example as the records and benches that a measurement of it would have."""
