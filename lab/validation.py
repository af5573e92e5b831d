"""Reading what was typed, the same way from a page, a file or the API, and gathering all that is wrong."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial
from typing import Any, NamedTuple, TypeVar

from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from lab.control_characters import without_controls
from lab.refusal import Refusal, explain
from lab.stored import Document
from lab.typed_numbers import decimal_text, split_unit, with_symbols, without_unit
from lab.unclear_units import question_about
from uncertainty import BudgetError
from uncertainty.units import check_unit

D = TypeVar("D", bound=Document)
# Returns text that is not empty as it is to be stored, or raises a ValidationError.
Reader = Callable[[str], str]

REQUIRED = _("This field is required.")
MOST_ROWS = 500
# A browser's date box takes "26" for the year 26.
WHOLE_YEAR = MinValueValidator(date(1900, 1, 1), _("Check the year, and write it with four digits."))


def read_number(typed: str, *, unit: str = "", positive: bool = False) -> str:
    """Decimal text, from a number with either decimal mark. It may be followed by its `unit`."""
    typed = without_unit(typed, unit)
    try:
        text = decimal_text(typed)
    except BudgetError as error:
        other = split_unit(typed)[1]
        message = _("“%(unit)s” is not the unit given for this field. Type the number alone, in that unit.")
        raise ValidationError(message % {"unit": other} if other else explain(error)) from error
    if positive and float(text) <= 0:
        raise ValidationError(_("%(number)s must be greater than zero.") % {"number": typed})
    return text


def number(unit: str = "", *, positive: bool = False) -> Reader:
    return partial(read_number, unit=unit, positive=positive)


def read_name(typed: str) -> str:
    """A name that formulas can use."""
    if not typed.isidentifier():
        raise ValidationError(_("Use letters, digits and underscores, starting with a letter."))
    return typed


def read_unit(typed: str) -> str:
    unit = with_symbols(typed)
    try:
        check_unit(unit)
    except BudgetError as error:
        raise ValidationError(explain(error)) from error
    if question := question_about(unit):
        raise ValidationError(question)
    return unit


def check_row_count(count: int, most: int, *, required: bool) -> None:
    if required and not count:
        raise ValidationError(_("Fill in at least one row."))
    if count > most:
        raise ValidationError(_("This table takes up to %(limit)d rows.") % {"limit": most})


class CellRule(NamedTuple):
    """How the cells of one column of a table are read."""

    longest: int
    read: Reader = str
    required: bool = False


class Faults(Exception):
    """All that is wrong with what was typed, by field. A table's cell is named like `points.0.nominal`.

    `unread` names fields that the caller has refused already, so that rules which need them are skipped.
    """

    def __init__(self, unread: Iterable[str] = ()) -> None:
        self.fields: dict[str, list[str]] = {name: [] for name in unread}

    def add(self, field: str, *messages: StrOrPromise) -> None:
        self.fields.setdefault(field, []).extend(map(str, messages))

    def none_in(self, *fields: str) -> bool:
        return all(place.split(".")[0] not in fields for place in self.fields)

    def raise_any(self) -> None:
        if self.fields:
            raise self

    @contextmanager
    def at(self, field: str, prefix: str = "") -> Iterator[None]:
        """Notes at this field whatever is refused inside."""
        try:
            yield
        except ValidationError as error:
            self.add(field, *error.messages)
        except (BudgetError, Refusal) as error:
            self.add(field, prefix + explain(error))

    def read_fields(self, record: models.Model, names: Iterable[str], **readers: Reader) -> None:
        """Tidies these fields of the record in place, and holds each to the limits in its model."""
        for name in names:
            field: Any = record._meta.get_field(name)
            value, lines = getattr(record, name), isinstance(field, models.TextField)
            with self.at(name):
                if isinstance(value, str) and (value := without_controls(value, lines=lines).strip()):
                    value = readers.get(name, str)(value.replace("\r\n", "\n") if lines else value)
                if value in (None, "") and not field.blank:
                    raise ValidationError(REQUIRED)
                value = field.clean(value, record)
                if lines:  # the model's own check leaves this out
                    MaxLengthValidator(field.max_length)(value)
                elif isinstance(value, date):
                    WHOLE_YEAR(value)
                setattr(record, name, value)

    def read_cell(self, place: str, typed: str, rule: CellRule) -> str:
        with self.at(place):
            if typed := without_controls(typed).strip():
                typed = rule.read(typed)
            elif rule.required:
                raise ValidationError(REQUIRED)
            MaxLengthValidator(rule.longest)(typed)
        return typed

    def read_table(
        self, table: str, rows: Sequence[D], rules: Mapping[str, CellRule], most: int, *, required: bool
    ) -> list[D]:
        """The rows as they are to be stored. Empty ones are left out."""
        rows = [row for row in rows if any(without_controls(getattr(row, key)).strip() for key in rules)]
        with self.at(table):
            check_row_count(len(rows), most, required=required)
        tidy = []
        for index, row in enumerate(rows if self.none_in(table) else []):
            cells = {
                key: self.read_cell(f"{table}.{index}.{key}", getattr(row, key), rule)
                for key, rule in rules.items()
            }
            tidy.append(row.model_copy(update=cells))
        return tidy
