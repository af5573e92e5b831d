"""A page that lists records, with search, filters, sorting and paging."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from django.contrib import messages
from django.db.models import F, Model, Q, QuerySet
from django.http import HttpRequest, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from lab.lists.exporting import FORMATS, MOST_IN_A_WORKBOOK, exported
from lab.lists.paging import page_of
from lab.searching import matching
from lab.typesetting.tables import Action, Head, Table

M = TypeVar("M", bound=Model)


@dataclass(frozen=True)
class Column(Generic[M]):
    title: StrOrPromise
    cell: Callable[[M], object]
    order: str = ""


@dataclass(frozen=True)
class Filter:
    """A drop-down. Each option is (label, condition), and the first applies unless another is chosen."""

    name: str
    label: StrOrPromise
    options: Mapping[str, tuple[StrOrPromise, Q]]

    def chosen(self, request: HttpRequest) -> str:
        key = request.GET.get(self.name, "")
        return key if key in self.options else next(iter(self.options))


def one_of(
    name: str, label: StrOrPromise, everything: StrOrPromise, choices: Sequence[tuple[str, Any]]
) -> Filter:
    return Filter(
        name, label, {"": (everything, Q())} | {key: (text, Q((name, key))) for key, text in choices}
    )


@dataclass(frozen=True)
class Panel:
    """A short table on a page about something else. With no rows it shows `empty`, or nothing at all."""

    title: str
    table: Table
    more_url: str = ""
    empty: str = ""


def table_of(records: Any, columns: Sequence[Column[M]]) -> Table:
    table = Table([Head(column.title) for column in columns])
    for record in records:
        table.add(*(column.cell(record) for column in columns))
    return table


def list_page(
    request: HttpRequest,
    records: QuerySet[M],
    columns: Sequence[Column[M]],
    *,
    title: StrOrPromise,
    empty: StrOrPromise,
    searched: Sequence[str] = ("search_text",),
    filters: Sequence[Filter] = (),
    actions: Sequence[Action] = (),
    introduction: StrOrPromise = "",
    template: str = "pages/list.html",
) -> HttpResponseBase:
    query = request.GET.get("q", "").strip()
    conditions = [
        matching(query, searched, records.model),
        *(f.options[f.chosen(request)][1] for f in filters),
    ]
    found = records.filter(*conditions)
    sort = request.GET.get("sort", "")
    if sort.removeprefix("-") in {column.order for column in columns if column.order}:
        found = _in_order(found, sort)
    if request.GET.get("export") in FORMATS:
        if request.GET["export"] == "xlsx" and found.order_by()[MOST_IN_A_WORKBOOK:].exists():
            text = _("A workbook takes up to %(limit)d rows. Narrow the list, or export it as CSV.")
            messages.error(request, text % {"limit": MOST_IN_A_WORKBOOK})
            return HttpResponseRedirect(request.path)
        rows = ([column.cell(record) for column in columns] for record in found.iterator())
        return exported(str(title), [column.title for column in columns], rows, request.GET["export"])
    page = page_of(found, request.GET.get("page", ""), among=records)
    table = table_of(page, columns)
    table.heads = [_sortable(request, column, sort) for column in columns]
    context = {
        "title": title,
        "introduction": introduction,
        "table": table,
        "page": page,
        "query": query,
        "filters": [(f, f.chosen(request)) for f in filters],
        "actions": actions,
        "empty": empty if not table.rows and not records.exists() else "",
    }
    return render(request, template, context)


def _in_order(records: QuerySet[M], sort: str) -> QuerySet[M]:
    """Sort the rows, with empty cells last. That defeats an index, so it is asked only if any can be."""
    name, model, nullable = sort.removeprefix("-"), records.model, False
    for part in () if name == "pk" or name in records.query.annotations else name.split("__"):
        field: Any = model._meta.get_field(part)
        model, nullable = field.related_model, nullable or field.null
    last = True if nullable or name in records.query.annotations else None
    if sort == name:
        return records.order_by(F(name).asc(nulls_last=last), "pk")
    return records.order_by(F(name).desc(nulls_last=last), "-pk")


def _sortable(request: HttpRequest, column: Column[M], sort: str) -> Head:
    if not column.order:
        return Head(column.title)
    parameters = request.GET.copy()
    parameters.pop("page", None)
    parameters["sort"] = f"-{column.order}" if sort == column.order else column.order
    direction = {column.order: "ascending", f"-{column.order}": "descending"}.get(sort, "")
    return Head(column.title, sort_url=f"?{parameters.urlencode()}", sorted=direction)
