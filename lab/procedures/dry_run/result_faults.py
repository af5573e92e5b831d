"""Faults in a section's settings, further results and class table that show without any data."""

from collections import Counter
from collections.abc import Iterator

from django.utils.translation import gettext as _

from lab.equipment.point_settings import read_setting
from lab.procedures.binding.limits import is_of_a_class, is_of_another_kind, is_relative
from lab.procedures.format.points import RANGES
from lab.procedures.format.sections import SectionDefinition
from lab.procedures.formulas.calculation import mentioned, plain_name
from lab.refusal import Refusal, explain
from lab.typed_numbers import converts, split_unit
from lab.typesetting.texts import translated
from uncertainty import BudgetError
from uncertainty.numbers import parse_decimal
from uncertainty.units import parse_unit


def of_points(section: SectionDefinition) -> Iterator[str]:
    kinds = Counter(parse_unit(s.unit).dimension if s.unit else None for s in section.settings.values())
    if any(count > 1 for count in kinds.values()):
        yield _("Two settings are of one kind, so a certificate's row could not tell them apart. Keep one.")
    for point in section.points:
        names = {"point": point.at, "unit": section.unit}
        try:
            number, unit = (point.at[:-1].strip() or point.at, "") if point.is_share else split_unit(point.at)
            value = parse_decimal(number)
            top, of_range = ("1", section.unit) if point.range in ("", *RANGES) else split_unit(point.range)
            if point.is_share and not (-100 if point.range else 0) <= value <= 100:
                yield _("The point %(point)s lies outside every range. Give a share from 0 to 100.") % names
            if unit and not converts(unit, section.unit):
                yield _("The point %(point)s is not of the same kind as %(unit)s.") % names
            if parse_decimal(top) <= 0 or not converts(of_range, section.unit):
                yield (
                    _("The range of the point %(point)s needs its size and its unit, such as 10 %(unit)s.")
                    % names
                )
            if point.settings.keys() != section.settings.keys():
                yield _("The point %(point)s must have each setting, and no other.") % names
            for name in point.settings.keys() & section.settings.keys():
                read_setting(point.settings[name], section.settings[name].unit)
        except (BudgetError, Refusal) as error:
            yield f"{_('Points')}: {explain(error)}"


def of_output(section: SectionDefinition) -> Iterator[str]:
    output = section.output
    is_share = is_relative(section) and not parse_unit(output.unit).dimension
    if is_of_another_kind(section) and (output.meaning == "value" or not (is_share or output.slope)):
        yield _(
            "The result must be in a unit of the procedure's quantity, or be an error or correction: in % "
            "or ppm, or in another unit with the slope that relates it to the points."
        )
    if output.relative_to and not is_share:
        yield _("Only a result in % or ppm is a share of something.")
    if output.slope and not is_of_another_kind(section):
        yield _("Only a result of another kind than the points has a slope.")
    if output.total_error and output.meaning == "value":
        yield _("Only an error or a correction has a total error.")
    if section.curve and is_of_another_kind(section):
        yield _("A result from a curve cannot be relative.")
    if output.tolerance and not output.judged:
        yield _("The result has a tolerance, and is said not to be judged. Remove one of the two.")


def of_results(section: SectionDefinition) -> Iterator[str]:
    for result in section.results.values():
        title = {"title": translated(result.title)}
        if result.limit and (result.lower or result.upper):
            yield _("%(title)s: give a limit either way, or a lower and an upper one, and not both.") % title
        if not result.value and not result.prints_U and result.limits:
            yield _("%(title)s is judged with its uncertainty, so that must be printed.") % title
    # In format 1 a cell or an input may have the result's name.
    results = {plain_name(name) for name in (section.output.name, *section.results)}
    results -= {*dict(section.cells()), *map(plain_name, section.inputs)}
    later = {result.value for result in section.results.values()}
    for formula in (formula for formula in section.formulas() if formula not in later):
        for name in {name.partition(".")[0] for name, _within in mentioned(formula)} & results:
            yield _(
                "%(formula)s: “%(name)s” is a result, which only the formula of a further result can use."
            ) % {"formula": formula, "name": name}


def of_classes(section: SectionDefinition) -> Iterator[str]:
    classes = section.classes
    if classes is None:
        return
    if len(set(classes.names)) < len(classes.names):
        yield _("Two classes have the same name.")
    if not is_of_a_class(section.output.tolerance, *(x for r in section.results.values() for x in r.limits)):
        yield _("No limit reads the class table, so every class would be met. Use one of its limits.")
    for limit in classes.limits.values():
        title, places = {"title": translated(limit.title)}, [row.at for row in limit.rows]
        if any(len(row.values) != len(classes.names) for row in limit.rows):
            yield (
                _("%(title)s: each row needs a value for every class. Leave one empty if it has none.")
                % title
            )
        if len(set(places)) < len(places) or (len(places) > 1 and not all(places)):
            yield _("%(title)s: give each row a value of its own to be found by.") % title
        if is_of_a_class(*(value for row in limit.rows for value in row.values)):
            yield _("%(title)s: a class table's formula cannot read the table itself.") % title
