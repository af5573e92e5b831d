"""The points and repeats of a calibration, and how they compare with what the procedure asks."""
