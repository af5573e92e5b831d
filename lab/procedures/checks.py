"""Faults of a procedure that show without any data."""

from collections import Counter
from collections.abc import Iterator
from keyword import iskeyword
from unicodedata import normalize

from django.utils.translation import gettext as _

from lab.procedures.budgets import is_relative
from lab.procedures.definition import SIZE_KEYS, Definition, Input
from lab.procedures.formulas import mentioned
from lab.refusal import Refusal, explain
from uncertainty import BudgetError
from uncertainty.numbers import parse_decimal
from uncertainty.units import check_unit, parse_unit

RESERVED = ("point", "instrument", "pi")


def faults(definition: Definition) -> list[str]:
    found = [*_of_names(definition), *_of_numbers(definition), *_of_formulas(definition)]
    for name, given in definition.inputs.items():
        found += [f"{name}: {fault}" for fault in _of_input(given, definition)]
    return found or list(_of_settings(definition))


def _of_names(definition: Definition) -> Iterator[str]:
    typed = [*definition.columns, *definition.tests, *definition.conditions, *definition.parameters]
    for name in (*typed, *definition.standards):
        if (
            not name.isidentifier()
            or iskeyword(name)
            or name in RESERVED
            or normalize("NFKC", name) != name
            or len(name) > 60
        ):
            yield _(
                "“%(name)s” cannot be a name. Use letters, digits and underscores, and no reserved word."
            ) % {"name": name}
    for name, count in Counter([*typed, *definition.inputs]).items():
        if count > 1:
            yield _("“%(name)s” names two things. Rename one of them.") % {"name": name}
    for name in {name for group in definition.simultaneous for name in group}:
        if name not in definition.inputs or not definition.inputs[name].readings:
            yield _("“%(name)s” is said to be read with others, but is not an input with readings.") % {
                "name": name
            }


def _of_numbers(definition: Definition) -> Iterator[str]:
    conditions, parameters = definition.conditions.values(), definition.parameters.values()
    parts = (*definition.columns.values(), *definition.tests.values(), *conditions, *parameters)
    units = [(definition.title, definition.unit), (definition.output.title, definition.output.unit)]
    units += [(part.title, part.unit) for part in parts]  # type: ignore[attr-defined]
    units += [(name, given.unit) for name, given in definition.inputs.items()]
    numbers = [(_("Points"), point.removesuffix("%").strip()) for point in definition.points]
    numbers += [
        (condition.title, end) for condition in conditions for end in (condition.lower, condition.upper)
    ]
    numbers += [(parameter.title, parameter.default) for parameter in parameters]
    for check, items in ((check_unit, units), (parse_decimal, numbers)):
        for place, text in items:
            try:
                if text:
                    check(text)
            except BudgetError as error:
                yield f"{place}: {explain(error)}"


def _of_formulas(definition: Definition) -> Iterator[str]:
    """Also in the branches that a trial does not take."""
    known = {
        *definition.columns,
        *definition.tests,
        *definition.conditions,
        *definition.parameters,
        "point",
        "pi",
    }
    known |= {normalize("NFKC", name) for name in definition.inputs}
    for formula in definition.formulas():
        try:
            names = [name for name, within in mentioned(formula) if within not in ("s_between", "s_within")]
        except Refusal as refusal:
            yield f"{formula}: {refusal}"
            continue
        for name in dict.fromkeys(names):
            owner, dot, _figure = name.partition(".")
            if owner not in ({*definition.standards, "instrument"} if dot else known):
                yield _("%(formula)s: nothing in this procedure is called “%(name)s”.") % {
                    "formula": formula,
                    "name": owner,
                }


def _of_input(given: Input, definition: Definition) -> Iterator[str]:
    if sum(map(bool, (given.readings, given.value, given.standard, given.curve))) != 1:
        yield _("Give it one estimate: readings, a value, a standard or the curve.")
    role = definition.standards.get(given.standard)
    if given.standard and (role is None or role.kind == "characterised"):
        yield _("“%(name)s” is not one of the procedure's standards with a certificate.") % {
            "name": given.standard
        }
    if bool(given.standard) != bool(given.take) or (given.at and not given.standard):
        yield _("A standard goes with what to take from it: its value, its correction or its error.")
    if given.curve and (definition.curve is None or given.unit not in ("", definition.unit)):
        yield _("To come from the curve it needs the curve's x and y, and the procedure's own unit.")
    for source in given.sources:
        if sum(bool(getattr(source, key)) for key in SIZE_KEYS) != 1:
            yield _("The source “%(name)s” needs exactly one size.") % {"name": source.name}


def _of_settings(definition: Definition) -> Iterator[str]:
    if definition.monte_carlo.trials == 0:
        yield _("Every result is validated by Monte Carlo, so the trials cannot be 0.")
    if is_relative(definition) and (
        parse_unit(definition.output.unit).dimension or definition.output.meaning == "value"
    ):
        yield _(
            "The result must be in a unit of the procedure's quantity, or be an error or correction in % "
            "or ppm."
        )
    if definition.curve and sum(given.curve for given in definition.inputs.values()) != 1:
        yield _("Exactly one input must take its estimate from the curve.")
    if definition.output.total_error and definition.output.meaning == "value":
        yield _("Only an error or a correction has a total error.")
    if definition.curve and is_relative(definition):
        yield _("A result from a curve cannot be relative.")
