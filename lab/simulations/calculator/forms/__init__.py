"""The forms for a budget and for a curve, and how their rows map to the engine's data."""
