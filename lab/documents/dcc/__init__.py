"""PTB's Digital Calibration Certificate: its units, its vocabulary, and reading one."""
