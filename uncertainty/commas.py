"""Decimal commas that a formula takes for separators: max(x, 0,2) has three arguments."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from uncertainty.language.functions import FUNCTIONS
from uncertainty.messages import Message, excerpt, gettext_noop, say
from uncertainty.tokens import NUMBER, SYMBOLS, TOKEN

# 0,2 and 1,5e-3, and with a thousands mark 1.234,5 and 1,234.5.
_ONE_NUMBER = re.compile(
    r"([0-9]+,[0-9]+|[1-9][0-9]{0,2}(\.[0-9]{3},[0-9]+|,[0-9]{3}\.[0-9]+))([eE][+-]?[0-9]+)?"
)


class DecimalCommaWarning(UserWarning):
    """Issued by `evaluate_expression`, which has no result to carry the warning `decimal_comma`."""


@dataclass
class _Bracket:
    function: str
    arguments: list[list[re.Match[str]]] = field(default_factory=lambda: [[]])


def decimal_commas(text: str, *, in_procedure: bool = False) -> list[Message]:
    """A message for each comma in a formula, or in a whole model, that may be meant as a decimal mark.

    It never refuses a text, and says nothing of the commas that the parser itself refuses.

    >>> [message.params["number"] for message in decimal_commas("max(x, 0,2) + min(0,5*x)")]
    ['0.2']
    """
    lines = (line.partition("#")[0] for line in text.translate(SYMBOLS).splitlines() if "," in line)
    return [
        message
        for line in lines
        for call in _brackets(line)
        if (function := FUNCTIONS.get(call.function)) and function.takes_more
        # With no argument to spare the comma is needed, as in a model's max(0,5*x).
        if len(call.arguments) > function.least_arguments(in_procedure=in_procedure)
        for message in _doubts(call)
    ]


def _brackets(line: str) -> Iterator[_Bracket]:
    """Each pair of brackets with its arguments' tokens. An inner pair counts as its two ends alone."""
    unclosed, before = [_Bracket("")], ""
    for token in TOKEN.finditer(line):
        if token[0] == ")" and len(unclosed) > 1:
            yield unclosed.pop()
        if token[0] == ",":
            unclosed[-1].arguments.append([])
        else:
            unclosed[-1].arguments[-1].append(token)
        if token[0] == "(":
            unclosed.append(_Bracket(before))
        before = token[0]


def _is_plain(argument: list[re.Match[str]]) -> bool:
    return all(token[0] in "+-" for token in argument[:-1]) and bool(NUMBER.fullmatch(argument[-1][0]))


def _doubts(call: _Bracket) -> Iterator[Message]:
    for left, right in pairwise(call.arguments):
        if not (left and right and _ONE_NUMBER.fullmatch(joined := f"{left[-1][0]},{right[0][0]}")):
            continue
        if (
            call.function in ("min", "max")
            and len(call.arguments) > 2
            and _is_plain(left)
            and _is_plain(right)
        ):
            template = gettext_noop(
                "In %(function)s(), '%(text)s' counts as two numbers. If it is one, write %(number)s, with a "
                "point. If it is two, only one of them can matter: remove the other."
            )
        elif right[0].start() == left[-1].end() + 1:
            template = gettext_noop(
                "In %(function)s(), the comma of '%(text)s' separates two arguments. If it is one number, "
                "write %(number)s, with a point. If not, put a space after the comma."
            )
        else:
            continue
        written = left[-1].string[left[-1].start() : right[0].end()]
        number = joined.replace(",", "") if "." in right[0][0] else joined.replace(".", "").replace(",", ".")
        yield say(template, function=call.function, text=excerpt(written), number=excerpt(number))
