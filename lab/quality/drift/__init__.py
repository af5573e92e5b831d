"""A standard's drift, and the calibration interval that it suggests (ILAC G24's control-chart method)."""
