"""A Digital Calibration Certificate from an outside laboratory, as a standard's calibration."""
