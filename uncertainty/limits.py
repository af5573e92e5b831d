"""Sizes past which a budget or a fit is refused at once. All lie well above real use."""

FILE_BYTES = 32 * 2**20
MODEL_CHARACTERS = 50_000
MODEL_NESTING = 50
EXPONENT = 1000
INPUTS = 1000
SOURCES = 5000
OUTPUTS = 50
CORRELATED_SOURCES = 250
READINGS = 1_000_000
TRIALS = 10**10
FIT_POINTS = 100_000
FIT_DEGREE = 15
TEXT_CHARACTERS = 200
# Variances square these magnitudes, and must still fit a double.
LARGEST = 1e100
SMALLEST = 1e-100
