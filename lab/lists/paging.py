"""One page of a list that may be a million rows long, without counting or sorting all that each row holds."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from django.db.models import Model, QuerySet

M = TypeVar("M", bound=Model)
PAGE_SIZE = 50
# Rows past the page are counted only this far.
COUNTED = 1000


@dataclass(frozen=True)
class Page(Generic[M]):
    """One page of a list. `total` is a lower bound unless `exact` is true."""

    records: list[M]
    number: int
    total: int
    exact: bool

    def __iter__(self) -> Iterator[M]:
        return iter(self.records)

    @property
    def first(self) -> int:
        return (self.number - 1) * PAGE_SIZE + 1

    @property
    def last(self) -> int:
        return self.first + len(self.records) - 1

    @property
    def previous(self) -> int:
        return self.number - 1

    @property
    def next(self) -> int:
        return self.number + 1 if self.total > self.last else 0


def page_of(records: QuerySet[M], wanted: str, *, among: QuerySet[M]) -> Page[M]:
    """The page's rows are fetched by key from `among`, the list before any search."""
    number = max(int(wanted), 1) if wanted.isascii() and wanted.isdecimal() and len(wanted) < 10 else 1
    start = (number - 1) * PAGE_SIZE
    keys = list(records.values_list("pk", flat=True)[start : start + COUNTED + 1])
    if not keys and number > 1:  # the list has shrunk since the link was made
        return page_of(records, str((records.count() - 1) // PAGE_SIZE + 1), among=among)
    shown = keys[:PAGE_SIZE]
    found = {record.pk: record for record in among.order_by().filter(pk__in=shown)}
    return Page(
        [found[key] for key in shown if key in found],
        number,
        start + min(len(keys), COUNTED),
        len(keys) <= COUNTED,
    )
