"""What a parameter or a check takes: a number, perhaps of one sign only, or one of a few choices."""

from contextlib import suppress
from decimal import Decimal

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.procedures.format.cells import Check, Parameter
from lab.refusal import Refusal
from lab.searching import fold
from lab.typed_numbers import decimal_text
from lab.typesetting.texts import translated
from uncertainty import BudgetError

YES_NO = {"1": gettext_noop("Yes"), "0": gettext_noop("No")}
# As a spreadsheet or a program writes them.
_BOOLEANS = {"true": "1", "verdadero": "1", "false": "0", "falso": "0"}


def choices_of(parameter: Parameter | Check) -> dict[str, str]:
    """Each choice's title, by the decimal text of the number that formulas see."""
    if isinstance(parameter, Check):
        return {number: answer.title for number, answer in parameter.answers.items()}
    if parameter.kind == "yes_no":
        return YES_NO
    return {decimal_text(choice.value): choice.title for choice in parameter.choices}


def chosen(parameter: Parameter | Check, text: str) -> str:
    """The number of the choice that the text gives by its number, or by its title in any language."""
    choices = choices_of(parameter)
    with suppress(BudgetError):
        number = Decimal(decimal_text(text))
        for value in choices:
            if Decimal(value) == number:
                return value
    for value, title in choices.items():
        if fold(text) in _spellings(title):
            return value
    if choices is YES_NO and fold(text) in _BOOLEANS:
        return _BOOLEANS[fold(text)]
    listed = ", ".join(f"{translated(title)} ({value})" for value, title in choices.items())
    raise Refusal(_("“%(text)s” is not one of the choices: %(choices)s.") % {"text": text, "choices": listed})


def require_sign(parameter: Parameter, value: str) -> str:
    if parameter.kind == "positive" and Decimal(value) <= 0:
        raise Refusal(_("This must be greater than zero. Correct it."))
    if parameter.kind == "not_negative" and Decimal(value) < 0:
        raise Refusal(_("This cannot be negative. Correct it."))
    return value


def value_for(parameter: Parameter, text: str) -> str:
    """The decimal text of a default, or of a value that was read under another version."""
    return chosen(parameter, text) if parameter.is_chosen else require_sign(parameter, decimal_text(text))


def takes(parameter: Parameter, text: str) -> bool:
    try:
        value_for(parameter, text)
    except (BudgetError, Refusal):
        return False
    return True


def _spellings(title: str) -> set[str]:
    spellings = {fold(title)}
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            spellings.add(fold(translated(title)))
    return spellings
