"""A procedure's own words, such as the title of a column, in the reader's language."""

from django.utils.translation import get_language, gettext

LANGUAGES = ("en", "es")
# Both languages travel in one text, so that a snapshot needs no catalogue to be read.
BETWEEN = " ‖ "


def in_both(english: str, spanish: str) -> str:
    return (
        f"{english}{BETWEEN}{spanish}" if english and spanish and english != spanish else english or spanish
    )


def versions_of(text: str) -> list[str]:
    """The English and the Spanish, or else the one text."""
    return text.split(BETWEEN, 1)


def translated(text: object) -> str:
    """A laboratory gives its own texts in both languages. Those of built-in data are in the catalogue."""
    first, *others = versions_of(str(text or ""))
    if others:
        return others[0] if (get_language() or "").startswith("es") else first
    return first and gettext(first)
