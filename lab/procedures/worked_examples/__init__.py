"""Worked examples inside a procedure (docs/worked-examples.md)."""
