"""Units with more than one meaning, such as C or grs. Forms refuse them, but release 0.1.0 stored them."""

from collections.abc import Iterable
from contextlib import suppress

from django.utils.translation import gettext as _

from lab.typed_numbers import are_alike
from uncertainty import BudgetError
from uncertainty.units import meanings, question


def question_about(unit: str) -> str:
    """The question to ask about an ambiguous unit. Empty if the unit is clear, or is no unit."""
    with suppress(BudgetError):
        if asked := question(unit):
            return asked.render(_)
    return ""


def questions_about(units: Iterable[str]) -> list[str]:
    return list(filter(None, map(question_about, dict.fromkeys(units))))


def meanings_of(unit: str) -> list[str]:
    return meanings(unit) if question_about(unit) else []


def is_a_meaning_of(new: str, old: str) -> bool:
    """True if `new` is one of the meanings of the ambiguous `old`, so that no number changes."""
    if not question_about(old) or question_about(new):
        return False
    choices = meanings(old)
    return not choices or any(are_alike(new, choice) for choice in choices)
