"""How a worked example writes a series of readings, and a figure that it expects."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, BeforeValidator

from lab.procedures.format.cells import Check, Parameter
from lab.procedures.format.fields import at_most
from lab.procedures.format.parameters import choices_of, chosen
from lab.typed_numbers import split_unit, with_symbols
from lab.typesetting.texts import versions_of
from uncertainty import BudgetError
from uncertainty.messages import excerpt, gettext_noop, refusal
from uncertainty.numbers import parse_decimal
from uncertainty.rounding import last_place
from uncertainty.units import check_unit

EXCLUDED_WORDS = ("excluded", "excluida")
LONGEST_SERIES = 10_000


def _words(text: str) -> list[str]:
    """A comma parts two numbers only if a space follows it. Otherwise it is a decimal mark."""
    return [word for word in re.split(r",?[\s;]+", text) if word]


def _with_its_digits(word: str) -> str:
    """1.2e3 is not written 1200, which would claim two more digits."""
    number = parse_decimal(word)
    return str(number) if last_place(number) > 0 or abs(number.adjusted()) > 30 else f"{number:f}"


def _joined(value: object) -> object:
    parts = value if isinstance(value, list) else [value]
    if all(isinstance(part, str | int | float) and not isinstance(part, bool) for part in parts):
        return " ".join(map(str, parts))
    return value


def read_series(text: str) -> str:
    words = _words(text)
    return " ".join(EXCLUDED_WORDS[0] if w.lower() in EXCLUDED_WORDS else _with_its_digits(w) for w in words)


class Stated(NamedTuple):
    """An expected figure. It has several `numbers` where every reading has a result."""

    numbers: list[Decimal]
    unit: str

    @classmethod
    def read(cls, text: str) -> "Stated":
        words = _words(text)
        numbers: list[Decimal] = []
        while words and not (numbers and words[0].startswith("1/")):
            number, unit = split_unit(words[0])
            try:
                numbers.append(parse_decimal(number))
            except BudgetError:
                if not numbers or re.match(r"[-−+]?\d", words[0]):
                    raise
                break
            words[:1] = [unit] if unit else []
        if words:
            check_unit(" ".join(words))
        return cls(numbers, with_symbols(" ".join(words)))


def read_expected(text: str) -> str:
    numbers, unit = Stated.read(text)
    return " ".join([*(_with_its_digits(str(number)) for number in numbers), unit]).strip()


def _in_quotes(value: object) -> object:
    for part in value if isinstance(value, list) else [value]:
        if isinstance(part, float):
            why = gettext_noop(
                'Put %(text)s in quotes, as in "0.0040": without them its last zeros are lost, and they say '
                "how closely it must agree."
            )
            raise refusal(why, text=excerpt(part))
    return _joined(value)


def answer_text(cell: Parameter | Check, number: str) -> str:
    """A choice by its title, which holds if the choices are reordered, unless that would read as another."""
    title = versions_of(choices_of(cell).get(number, number))[0]
    return title if chosen(cell, title) == number else number


def with_dotted_keys(value: object) -> object:
    """TOML reads `acv.gain = 1` as a table in a table, and a section's cell is named just so."""
    if not isinstance(value, Mapping):
        return value
    flat: dict[str, object] = {}
    for key, part in value.items():
        inner = with_dotted_keys(part)
        flat |= {f"{key}.{k}": v for k, v in inner.items()} if isinstance(inner, dict) else {key: part}
    return flat


# Decimal text with spaces between.
Series = Annotated[str, BeforeValidator(_joined), at_most(LONGEST_SERIES), AfterValidator(read_series)]
Expected = Annotated[str, BeforeValidator(_in_quotes), at_most(LONGEST_SERIES), AfterValidator(read_expected)]
