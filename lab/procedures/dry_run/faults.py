"""Faults of a procedure that show without any data."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from keyword import iskeyword

from django.utils.translation import gettext as _

from lab.procedures.dry_run import result_faults
from lab.procedures.format.cells import Parameter
from lab.procedures.format.definition import Definition
from lab.procedures.format.inputs import SIZE_KEYS, Input
from lab.procedures.format.parameters import chosen, value_for
from lab.procedures.format.sections import SectionDefinition
from lab.procedures.formulas.calculation import mentioned, plain_name
from lab.procedures.planning.plans import Point
from lab.refusal import Refusal, explain
from lab.searching import fold
from lab.typesetting.texts import translated
from uncertainty import BudgetError
from uncertainty.commas import decimal_commas
from uncertainty.expressions import PI
from uncertainty.numbers import parse_decimal
from uncertainty.units import question

RESERVED = ("point", "instrument", "pi")
# A budget allows more than a certificate can state, so a file is held to these as the editor is.
MOST_DIGITS = 2
LEAST_K = 1
LEAST_PROBABILITY = 50
LEAST_TRIALS = 10_000


def faults(definition: Definition) -> list[str]:
    found = list(_of_the_whole(definition))
    for key, section in definition.resolved.items():
        found += [f"{translated(section.title)}: {fault}" if key else fault for fault in _of_section(section)]
    return found


def _of_section(section: SectionDefinition) -> list[str]:
    found = [*_of_names(section), *_of_numbers(section), *_of_formulas(section)]
    for name, given in section.inputs.items():
        found += [f"{name}: {fault}" for fault in _of_input(given, section)]
    found += [*of_conditions(section), *of_parameters(section), *decimal_commas_in(section)]
    return found or [
        *result_faults.of_points(section),
        *_of_tests_and_curve(section),
        *result_faults.of_output(section),
        *result_faults.of_results(section),
        *result_faults.of_classes(section),
        *_of_reporting(section),
    ]


def _of_the_whole(definition: Definition) -> Iterator[str]:
    shared = [*definition.conditions, *definition.parameters]
    yield from _unusable(definition.checks)
    yield from _used_twice([*definition.checks, *dict.fromkeys(shared)])
    for check in definition.checks.values():
        if len(check.choices) == 1 or len({fold(choice.title) for choice in check.choices}) < len(
            check.choices
        ):
            yield _("%(title)s: give it at least two choices, each with its own title.") % {
                "title": translated(check.title)
            }
    for key, section in definition.sections.items() if "" not in definition.sections else ():
        title = {"title": translated(section.title)}
        yield from _used_twice([*section.parameters, *definition.parameters])
        yield from _used_twice([*section.columns, *section.tests, *section.parameters, *definition.checks])
        other = definition.sections.get(section.instead_of)
        if section.instead_of and (other is None or other.instead_of or section.instead_of == key):
            yield _("%(title)s is said to be done instead of a section that is not an ordinary one.") % title
    if len({fold(section.title) for section in definition.sections.values()}) < len(definition.sections):
        yield _("Two sections have the same title.")
    for parameter in definition.parameters.values() if "" not in definition.sections else ():
        if not parameter.own_unit:
            yield _("%(title)s is shared by the sections, so it needs a unit of its own.") % {
                "title": translated(parameter.title)
            }


def decimal_commas_in(definition: SectionDefinition) -> list[str]:
    found = [message.render(_) for message in decimal_commas(definition.model)]
    for formula in dict.fromkeys(definition.formulas()):
        warnings = decimal_commas(formula.replace("\n", " "), in_procedure=True)
        found += [f"{formula}: {warning.render(_)}" for warning in warnings]
    return found


def of_conditions(definition: SectionDefinition) -> Iterator[str]:
    for condition in definition.conditions.values():
        with suppress(BudgetError):  # a limit that is empty or no number
            if parse_decimal(condition.lower) >= parse_decimal(condition.upper):
                yield _("%(title)s: the lower limit must be below the upper one.") % {
                    "title": translated(condition.title)
                }


def of_parameters(definition: SectionDefinition) -> Iterator[str]:
    for parameter in definition.parameters.values():
        try:
            _require_sound(parameter)
        except (BudgetError, Refusal) as error:
            yield f"{translated(parameter.title)}: {explain(error)}"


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


def _unusable(names: Iterable[str], longest: int = 60) -> Iterator[str]:
    for name in names:
        if (
            not name.isidentifier()
            or iskeyword(name)
            or name in RESERVED
            or plain_name(name) != name
            or len(name) > longest
        ):
            yield _(
                "“%(name)s” cannot be a name. Use letters, digits and underscores, and no reserved word."
            ) % {"name": name}


def _used_twice(names: Iterable[str]) -> Iterator[str]:
    for name, count in Counter(names).items():
        if count > 1:
            yield _("“%(name)s” names two things. Rename one of them.") % {"name": name}


def _of_names(definition: SectionDefinition) -> Iterator[str]:
    typed = [name for name, _cell in definition.cells()]
    # A cell's name is stored after its section's key.
    yield from _unusable([*typed, *definition.standards], 60 - len(definition.qualified("")))
    yield from _unusable(
        [*definition.settings, *(n for n, result in definition.results.items() if result.value)]
    )
    yield from _used_twice([*definition.settings, *Point.model_fields])
    named = [*typed, *definition.inputs, *definition.settings, *definition.results]
    yield from _used_twice(named + [definition.output.name] * bool(definition.results))
    for name in {name for group in definition.simultaneous for name in group}:
        if name not in definition.inputs or not definition.inputs[name].readings:
            yield _("“%(name)s” is said to be read with others, but is not an input with readings.") % {
                "name": name
            }


def _require_clear(unit: str) -> None:
    if asked := question(unit):
        raise BudgetError(asked)


def _of_numbers(definition: SectionDefinition) -> Iterator[str]:
    conditions = definition.conditions.values()
    numbers = [
        (condition.title, end) for condition in conditions for end in (condition.lower, condition.upper)
    ]
    for check, items in ((_require_clear, definition.units()), (parse_decimal, numbers)):
        for place, text in items:
            try:
                if text:
                    check(text)
            except BudgetError as error:
                yield f"{place}: {explain(error)}"


def _of_formulas(definition: SectionDefinition) -> Iterator[str]:
    """Also in the branches that a trial does not take."""
    known = {*dict(definition.cells()), *map(plain_name, definition.inputs), "point", *PI}
    results = {plain_name(name) for name in (definition.output.name, *definition.results)}
    known |= {*definition.settings, *results}
    limits = {f"class.{name}" for name in definition.classes.limits} if definition.classes else set()
    for formula in definition.formulas():
        try:
            names = [name for name, within in mentioned(formula) if within not in ("s_between", "s_within")]
        except Refusal as refusal:
            yield f"{formula}: {refusal}"
            continue
        for name in dict.fromkeys(names):
            owner, dot, _figure = name.partition(".")
            owners = {*definition.standards, "instrument", *results} if dot else known
            if owner not in owners and name not in limits:
                yield _("%(formula)s: nothing in this procedure is called “%(name)s”.") % {
                    "formula": formula,
                    "name": name if owner == "class" else owner,
                }


def _of_input(given: Input, definition: SectionDefinition) -> Iterator[str]:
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


def _of_tests_and_curve(definition: SectionDefinition) -> Iterator[str]:
    if definition.curve and sum(given.curve for given in definition.inputs.values()) != 1:
        yield _("Exactly one input must take its estimate from the curve.")
    for test in definition.tests.values():
        if len(set(test.rows)) < len(test.rows) or any(";" in row for row in test.rows):
            yield _("%(title)s: give each row a name of its own, with no semicolon.") % {
                "title": translated(test.title)
            }


def _of_reporting(definition: SectionDefinition) -> Iterator[str]:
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
