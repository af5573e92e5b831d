"""Search that ignores case and accents, and behaves alike on SQLite and PostgreSQL."""

import unicodedata
from collections.abc import Sequence

from django.db.models import Model, Q

# Up to this many related rows are named outright, which lets the database use its indexes for the rest.
FEW = 200


def fold(*texts: str) -> str:
    letters = unicodedata.normalize("NFKD", " ".join(texts).casefold())
    if not (letters.isascii() and letters.isprintable()):
        letters = "".join(
            c for c in letters if c.isspace() or unicodedata.category(c) not in {"Mn", "Cc", "Cf"}
        )
    return " ".join(letters.split())


def matching(query: str, folded_fields: Sequence[str], model: type[Model] | None = None) -> Q:
    """Every word of the query is somewhere in the fields, which hold folded text.

    Given their `model`, fields of related records are searched first and on their own, which is far quicker
    than a join on large tables.
    """
    condition = Q()
    for word in fold(query).split()[:12]:
        condition &= _anywhere(word, folded_fields, model)
    return condition


def _anywhere(word: str, fields: Sequence[str], model: type[Model] | None) -> Q:
    related: dict[str, list[str]] = {}
    conditions = []
    for field in fields:
        link, _joint, rest = field.partition("__")
        if model and rest and model._meta.get_field(link).many_to_one:
            related.setdefault(link, []).append(rest)
        else:
            conditions.append(Q((f"{field}__contains", word)))
    for link, theirs in related.items():
        other = model and model._meta.get_field(link).related_model
        assert isinstance(other, type)
        keys = (
            other._default_manager.filter(_anywhere(word, theirs, other))
            .order_by()
            .values_list("pk", flat=True)
        )
        few = list(keys[: FEW + 1])
        conditions.append(Q((f"{link}__in", few if len(few) <= FEW else keys)))
    return Q(*conditions, _connector=Q.OR)
