"""What models and the formulas of procedures share besides their grammar. See docs/formulas.md."""
