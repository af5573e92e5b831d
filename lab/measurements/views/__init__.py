"""The pages of a measurement session: its set-up, its worksheet, its results and each point's budget."""
