"""Search that ignores case and accents, and behaves alike on SQLite and PostgreSQL."""

import unicodedata
from collections.abc import Sequence

from django.db.models import Q


def fold(*texts: str) -> str:
    decomposed = unicodedata.normalize("NFKD", " ".join(texts).casefold())
    letters = "".join(
        c for c in decomposed if c.isspace() or unicodedata.category(c) not in {"Mn", "Cc", "Cf"}
    )
    return " ".join(letters.split())


def matching(query: str, folded_fields: Sequence[str]) -> Q:
    """Every word of the query is somewhere in the fields, which hold folded text."""
    condition = Q()
    for word in fold(query).split()[:12]:
        condition &= Q(*[(f"{field}__contains", word) for field in folded_fields], _connector=Q.OR)
    return condition
