"""Faults of a procedure that show without any data."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from keyword import iskeyword

from django.utils.translation import gettext as _

from lab.procedures.binding.budget import is_relative
from lab.procedures.format.definition import SIZE_KEYS, Definition, Input, Parameter
from lab.procedures.format.parameters import chosen, value_for
from lab.procedures.formulas.calculation import mentioned, plain_name
from lab.refusal import Refusal, explain
from uncertainty import BudgetError
from uncertainty.commas import decimal_commas
from uncertainty.expressions import PI
from uncertainty.numbers import parse_decimal
from uncertainty.units import parse_unit, question

RESERVED = ("point", "instrument", "pi")
# A budget allows more than a certificate can state, so a file is held to these as the editor is.
MOST_DIGITS = 2
LEAST_K = 1
LEAST_PROBABILITY = 50
LEAST_TRIALS = 10_000


def faults(definition: Definition) -> list[str]:
    found = [*_of_names(definition), *_of_numbers(definition), *_of_formulas(definition)]
    for name, given in definition.inputs.items():
        found += [f"{name}: {fault}" for fault in _of_input(given, definition)]
    found += [*of_conditions(definition), *of_parameters(definition), *decimal_commas_in(definition)]
    return found or [*_of_points(definition), *_of_settings(definition), *_of_reporting(definition)]


def decimal_commas_in(definition: Definition) -> list[str]:
    found = [message.render(_) for message in decimal_commas(definition.model)]
    for formula in dict.fromkeys(definition.formulas()):
        warnings = decimal_commas(formula.replace("\n", " "), in_procedure=True)
        found += [f"{formula}: {warning.render(_)}" for warning in warnings]
    return found


def of_conditions(definition: Definition) -> Iterator[str]:
    for condition in definition.conditions.values():
        with suppress(BudgetError):  # a limit that is empty or no number
            if parse_decimal(condition.lower) >= parse_decimal(condition.upper):
                yield _("%(title)s: the lower limit must be below the upper one.") % {
                    "title": _(condition.title)
                }


def of_parameters(definition: Definition) -> Iterator[str]:
    for parameter in definition.parameters.values():
        try:
            _require_sound(parameter)
        except (BudgetError, Refusal) as error:
            yield f"{_(parameter.title)}: {explain(error)}"


def _require_sound(parameter: Parameter) -> None:
    if parameter.kind != "choice" and parameter.choices:
        raise Refusal(
            _("It has choices, so it must take one of its choices. Change its kind, or remove them.")
        )
    if parameter.kind == "choice" and len(parameter.choices) < 2:
        raise Refusal(_("Give it at least two choices."))
    if parameter.kind == "yes_no" and parameter.unit not in ("", "1"):
        raise Refusal(_("A yes or no has no unit. Remove it."))
    numbers = [parse_decimal(choice.value) for choice in parameter.choices]
    if len(set(numbers)) < len(numbers) or any(
        Decimal(chosen(parameter, choice.title)) != number
        for choice, number in zip(parameter.choices, numbers, strict=True)
    ):
        raise Refusal(_("Two of its choices cannot be told apart. Give each its own title and number."))
    if parameter.default:
        value_for(parameter, parameter.default)


def _of_names(definition: Definition) -> Iterator[str]:
    typed = [name for name, _cell in definition.cells()]
    for name in (*typed, *definition.standards):
        is_free = not iskeyword(name) and name not in RESERVED
        if not (is_free and name.isidentifier() and plain_name(name) == name and len(name) <= 60):
            yield _(
                "“%(name)s” cannot be a name. Use letters, digits and underscores, and no reserved word."
            ) % {"name": name}
    for name, count in Counter([*typed, *map(plain_name, definition.inputs)]).items():
        if count > 1:
            yield _("“%(name)s” names two things. Rename one of them.") % {"name": name}
    for name in {name for group in definition.simultaneous for name in group}:
        if name not in definition.inputs or not definition.inputs[name].readings:
            yield _("“%(name)s” is said to be read with others, but is not an input with readings.") % {
                "name": name
            }


def _require_clear(unit: str) -> None:
    if asked := question(unit):
        raise BudgetError(asked)


def _of_numbers(definition: Definition) -> Iterator[str]:
    conditions = definition.conditions.values()
    numbers = [(_("Points"), point.removesuffix("%").strip() or point) for point in definition.points]
    numbers += [
        (condition.title, end) for condition in conditions for end in (condition.lower, condition.upper)
    ]
    for check, items in ((_require_clear, definition.units()), (parse_decimal, numbers)):
        for place, text in items:
            try:
                if text:
                    check(text)
            except BudgetError as error:
                yield f"{place}: {explain(error)}"


def _of_formulas(definition: Definition) -> Iterator[str]:
    """The faults of the formulas, including branches that a dry run does not take."""
    known = {*dict(definition.cells()), *map(plain_name, definition.inputs), "point", *PI}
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


def _of_points(definition: Definition) -> Iterator[str]:
    for point in definition.points:
        if point.endswith("%") and not 0 <= parse_decimal(point[:-1].strip()) <= 100:
            yield _("The point %(point)s lies outside every range. Give a share from 0 to 100.") % {
                "point": point
            }
    for test in definition.tests.values():
        if len(set(test.rows)) < len(test.rows) or any(";" in row for row in test.rows):
            yield _("%(title)s: give each row a name of its own, with no semicolon.") % {
                "title": _(test.title)
            }


def _of_reporting(definition: Definition) -> Iterator[str]:
    coverage, monte_carlo = definition.coverage, definition.monte_carlo
    if definition.rounding.digits > MOST_DIGITS:
        yield _("It prints U to %(digits)d significant digits, and a certificate gives two at most.") % {
            "digits": definition.rounding.digits
        }
    if coverage.k is not None and coverage.k < LEAST_K:
        yield _("A fixed coverage factor must be at least %(least)d.") % {"least": LEAST_K}
    if coverage.probability * 100 < LEAST_PROBABILITY:
        yield _("The coverage probability must be at least %(least)d %%.") % {"least": LEAST_PROBABILITY}
    if monte_carlo.digits > MOST_DIGITS:
        yield _("Monte Carlo validates to one or two digits of u. Choose one of these.")
    if monte_carlo.most_trials < LEAST_TRIALS:
        yield _("Every result is validated by Monte Carlo, which needs at least %(least)d trials.") % {
            "least": LEAST_TRIALS
        }


def _of_settings(definition: Definition) -> Iterator[str]:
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
