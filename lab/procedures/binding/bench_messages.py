"""Explains why a point has no result, naming cells and records instead of the procedure's symbols."""

from collections.abc import Iterable
from contextlib import suppress

from django.utils.translation import gettext as _

from lab.procedures.binding.point_names import PointNames
from lab.procedures.format.cells import Column
from lab.procedures.formulas.calculation import mentioned, traced
from lab.procedures.formulas.functions import TooFew
from lab.procedures.formulas.quantities import DividesByZero, Unusable
from lab.refusal import Refusal, explain
from lab.typesetting.figures import figure
from lab.typesetting.texts import translated
from uncertainty import BudgetError


class NegativeSize(Unusable):
    """The size of a source of uncertainty came out below zero."""


class BenchRefusal(Refusal):
    """A refusal worded for the bench. `for_author` names the input at fault, for the procedure's author.

    `place` and `formulas` lead the editor to its field.
    """

    def __init__(
        self, message: str, for_author: str, place: str = "", formulas: tuple[str, ...] = ()
    ) -> None:
        super().__init__(message)
        self.for_author, self.place, self.formulas = for_author, place, formulas


def for_the_bench(error: BudgetError | Refusal, names: PointNames, formulas: Iterable[str] = ()) -> str:
    """The error in the bench's words. `formulas` point to its cause if the error itself does not."""
    if not isinstance(error, BudgetError | Unusable):
        return str(error)  # a record's own refusal names it, and the cure
    if isinstance(error, BudgetError) and not formulas:
        given = names.definition.inputs
        blamed = [given[error.input]] if error.input in given else given.values()
        formulas = [formula for one in blamed for formula in one.estimate_formulas()]
    about = getattr(error, "about", ()) or [pair for formula in formulas for pair in mentioned(formula)]
    behind = traced(names.definition, about)
    if isinstance(error, NegativeSize):
        behind = [pair for pair in behind if _is_negative(names, pair[0])] or behind
    if isinstance(error, TooFew):
        behind = [pair for pair in behind if names.definition.is_reading(pair[0])] or behind
    places = dict.fromkeys(place for pair in behind if (place := _place(names, *pair)))
    words = {"cells": "; ".join(places) or _point(names), "why": explain(error)}
    if isinstance(error, TooFew):
        return _(
            "%(cells)s: too few readings count (%(count)d, of at least %(least)d). Count an excluded one "
            "again, type a new reading over it, or add repeats."
        ) % (words | {"count": error.count, "least": error.least})
    if isinstance(error, DividesByZero):
        return _("%(cells)s: this gives zero, and the procedure divides by it. Correct it.") % words
    if isinstance(error, NegativeSize):
        return _("%(cells)s: this makes an uncertainty negative. Correct it.") % words
    return _("%(cells)s: this leaves no result. Check it, or else the procedure. (%(why)s)") % words


def no_curve(error: BudgetError, names: PointNames) -> str:
    cells = _joined(_("Readings"), names.channel, names.bench.run_titles.get(names.run))
    return _(
        "%(cells)s: no curve fits these. Check them, or say under Details why the channel is not "
        "calibrated. (%(why)s)"
    ) % {"cells": cells, "why": explain(error)}


def _is_negative(names: PointNames, name: str) -> bool:
    with suppress(BudgetError, Refusal):
        return bool((names.value_of(name).kept < 0).any())
    return False


def _point(names: PointNames) -> str:
    return _("The point %(point)s") % {"point": names.point.name(names.bench.unit)}


def _place(names: PointNames, name: str, within: str) -> str:
    definition, bench = names.definition, names.bench
    run, (owner, _dot, own_figure) = bench.run_titles.get(names.run), name.partition(".")
    cell = definition.cell(name)
    if isinstance(cell, Column):
        point = f"{figure('0')} {bench.unit}" if within == "at_zero" else names.point.name(bench.unit)
        title = _("%(title)s at %(point)s") % {"title": translated(cell.title), "point": point}
        return _joined(title, "" if cell.shared else names.channel, run)
    if cell:
        return _joined(translated(cell.title), run if definition.is_per_run(name) else "")
    if own_figure:
        standards = [str(reference.standard) for reference in bench.standards.get(owner, ())]
        records = ", ".join(standards) or str(bench.function)
        return _("The figure “%(name)s” of %(record)s") % {"name": own_figure, "record": records}
    return _point(names) if name == "point" else ""


def _joined(*parts: str | None) -> str:
    return ", ".join(filter(None, parts))
