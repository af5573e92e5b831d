"""What the bodies of all requests and answers have in common."""

import json
import re
from collections.abc import Callable, Mapping
from copy import copy
from datetime import date
from typing import Annotated, Any, Generic, TypeVar

from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _
from ninja.parser import Parser
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from lab.searching import matching
from traza.api.problems import invalid

T = TypeVar("T")
M = TypeVar("M", bound=Model)


def _iso_day(value: object) -> date:
    if not (isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)):
        raise ValueError(_("Write the date as in 2026-03-31."))
    return date.fromisoformat(value)


Day = Annotated[date, BeforeValidator(_iso_day)]
Id = Annotated[int, Field(ge=1, le=2**53)]
Word = Annotated[str, Field(max_length=200, pattern="^[^\x00]*$")]


class Given(BaseModel):
    """A request's body. A misspelt field is refused, or its value would be lost unseen."""

    model_config = ConfigDict(extra="forbid", strict=True)


class Shown(BaseModel):
    model_config = ConfigDict(from_attributes=True, json_schema_serialization_defaults_required=True)


def with_values(record: M, values: Mapping[str, object]) -> M:
    """A copy of the record, with what a request says of it."""
    edited = copy(record)
    for name, value in values.items():
        setattr(edited, name, value)
    return edited


class StrictJSON(Parser):
    def parse_body(self, request: HttpRequest) -> dict[str, Any]:
        try:
            data: dict[str, Any] = json.loads(request.body, object_pairs_hook=_without_repeats)
        except RecursionError as error:
            raise ValueError(_("It is nested too deeply.")) from error
        text = json.dumps(data, ensure_ascii=False).replace("\\\\", "")
        if re.search(r"\\u0000|[\ud800-\udfff]", text):
            raise ValueError(_("It holds a null character or half a Unicode character."))
        return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        raise ValueError(_("A field is given twice."))
    return data


class Search(BaseModel):
    q: Word = Field("", description="Words to find, whatever their case and accents.")
    limit: int = Field(50, ge=1, le=200)
    offset: int = Field(0, ge=0, le=10**9)


class Page(BaseModel, Generic[T]):
    count: int
    next: str | None = Field(description="The path of the following page.")
    items: list[T]


def only_known(request: HttpRequest, *names: str) -> None:
    """A misspelt filter would match everything, and a script would take the first record for the one it
    wants.
    """
    for name, values in request.GET.lists():
        if name not in names:
            raise invalid(name, _("This is no parameter here. Use: %(names)s.") % {"names": ", ".join(names)})
        if len(values) > 1:
            raise invalid(name, _("A field is given twice."))
        if name != "q" and not values[0].strip():  # as from a script's variable that was never set
            raise invalid(name, _("This value is empty."))


def page(
    request: HttpRequest,
    records: QuerySet[M],
    search: Search,
    show: Callable[[M], T],
    *,
    searched: tuple[str, ...] = ("search_text",),
    **filters: object,
) -> dict[str, Any]:
    """`filters` are look-ups, of which those that are None do not apply."""
    only_known(request, *type(search).model_fields)
    conditions = {lookup: value for lookup, value in filters.items() if value is not None}
    found = records.filter(matching(search.q, searched), **conditions)
    count, end, following = found.count(), search.offset + search.limit, request.GET.copy()
    following["offset"] = str(end)
    return {
        "count": count,
        "next": f"{request.path}?{following.urlencode()}" if end < count else None,
        "items": [show(record) for record in found[search.offset : end]],
    }
