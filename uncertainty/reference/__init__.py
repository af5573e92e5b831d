"""Reference functions of thermometry, density and humidity (docs/formulas.md).

Each expands into a program's ordinary steps, so derivatives and Monte Carlo need to know nothing of it.
A coefficient never changes under a function's name: stored results rest on it.
"""
