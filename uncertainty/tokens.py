"""The tokens of a formula."""

import re
from operator import eq, ge, gt, le, lt, ne
from unicodedata import category

# Combining marks, such as the bar of x̄, belong to the letter before them.
_MARKS = "".join(c for c in map(chr, range(0x300, 0x3100)) if category(c)[0] == "M")
NAME = re.compile(rf"[^\W\d¹²³⁰-⁹](?:[^\W¹²³⁰-⁹]|[{_MARKS}])*")
NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
TOKEN = re.compile(rf"{NUMBER.pattern}|{NAME.pattern}|\*\*|[<>=!]=|\S")
COMPARISONS = {"<": lt, "<=": le, ">": gt, ">=": ge, "==": eq, "!=": ne}
SYMBOLS = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "²": "^2 ", "³": "^3 ", "\ufeff": ""}
    | {"≤": "<=", "≥": ">=", "≠": "!="}
)
