"""The procedure format in the words of its form. The editor, a version's page and comparisons follow it.

A new key of the format needs one line in `procedure.py`, `section.py`, `budget.py` or `results.py`.
"""
