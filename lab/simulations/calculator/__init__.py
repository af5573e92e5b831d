"""The calculator: evaluates any budget or fits any curve, with no instrument or procedure."""
