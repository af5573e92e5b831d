"""Reading one field of the editor."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from lab.procedures.dry_run.faults import LEAST_PROBABILITY
from lab.procedures.formulas.calculation import mentioned
from lab.procedures.outline.filled import OTHER, Filled, in_spanish, other_language
from lab.procedures.outline.parts import Field
from lab.refusal import Refusal
from lab.searching import fold
from lab.validation import read_number, read_unit
from uncertainty.expressions import parse_model

MOST_PROBABILITY = Decimal("99.999")


def value_of(part: Field, item: Filled) -> Any:
    """What the format stores for a field that is not empty. Raises if the text cannot be right."""
    text = item.texts[part.key]
    for word, shown in part.words.items():
        if fold(text) in map(fold, (word, shown, in_spanish(shown))):
            return word
    match part.kind:
        case "words" | "paragraphs":
            return _in_languages(text, item.texts[part.key + OTHER], item.text("language"))
        case "unit":
            return read_unit(text)
        case "number":
            return read_number(text)
        case "percent":
            return _probability(text)
        case "groups":
            return [group.replace(",", " ").split() for group in text.split(";") if group.strip()]
        case "size":
            return _size(text)
        case "formula":
            list(mentioned(text))
        case "model":
            parse_model(text)
    return text


def _in_languages(own: str, other: str, language: str) -> str | dict[str, str]:
    if not (own and other) or own == other:
        return own or other
    texts = {language: own, other_language(language): other}
    return texts["en"] if in_spanish(texts["en"]) == texts["es"] else texts


def _probability(text: str) -> float:
    percent = Decimal(read_number(text, unit="%"))
    if not LEAST_PROBABILITY <= percent <= MOST_PROBABILITY:
        raise ValidationError(_("Give a percentage from 50 to 99.999, such as 95.45."))
    return float(percent / 100)


def _size(text: str) -> str:
    """As printed tables write them: a dash for none, and ± before a limit. A formula gets its "="."""
    if text.startswith("="):
        list(mentioned(text))
        return text
    if re.fullmatch(r"[-–—]", text):
        return ""
    if plain := re.fullmatch(r"±\s*([\d.,]+)", text):
        return plain[1]
    with suppress(Refusal):
        if text != "inf" and any(mentioned(text)):
            return f"={text}"
    return text
