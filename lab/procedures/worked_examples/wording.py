"""A worked example's comparisons and faults, in the reader's language."""

from django.core.exceptions import FieldDoesNotExist
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from lab.equipment.models import Standard
from lab.procedures.format.definition import Definition
from lab.procedures.worked_examples.format import NO_CLASS, WorkedExample
from lab.procedures.worked_examples.outcomes import Comparison, Outcome
from lab.procedures.worked_examples.setup.benches import section_key
from lab.typesetting.figures import figure
from lab.typesetting.results import OVERALL_VERDICTS
from lab.typesetting.texts import translated


def verdict_titles() -> dict[str, str]:
    return {verdict: str(cell.text) for verdict, cell in OVERALL_VERDICTS.items()}


def place_of(comparison: Comparison) -> str:
    return ", ".join(filter(None, [translated(comparison.section), comparison.point]))


def subject_of(comparison: Comparison) -> str:
    title, aspect = translated(comparison.title), comparison.aspect
    if aspect == "verdict" and comparison.point:
        return f"{title}, {_('verdict')}"
    return f"{title}, {aspect}" if aspect in ("u", "U", "k") else title


def shown(text: str, comparison: Comparison) -> str:
    """Its expected or its computed figure, without the unit."""
    if not text:
        return "–"
    if comparison.aspect == "verdict":
        return verdict_titles()[text]
    if comparison.aspect == "best_class":
        return _("None met") if text == NO_CLASS else text
    return figure(text)


def disagreement(comparison: Comparison) -> str:
    expected, computed = (
        f"{shown(text, comparison)} {comparison.unit}".strip()
        for text in (comparison.expected, comparison.computed)
    )
    return _("%(figure)s: %(expected)s is expected, and the procedure gives %(computed)s.") % {
        "figure": ", ".join(filter(None, [place_of(comparison), subject_of(comparison)])),
        "expected": expected,
        "computed": computed if comparison.computed else _("nothing"),
    }


def faults_in_words(outcome: Outcome, example: WorkedExample, definition: Definition) -> list[str]:
    """One that stops many points is told once."""
    places: dict[str, str] = {}
    for place, messages in outcome.faults.items():
        places |= {message: place for message in messages if message not in places}
    return [in_words(place, message, example, definition) for message, place in places.items()]


def in_words(place: str, message: str, example: WorkedExample, definition: Definition) -> str:
    return f"{where}: {message}" if (where := _where(place, example, definition)) else message


def problems(outcome: Outcome, example: WorkedExample, definition: Definition) -> list[str]:
    """All that keeps it from passing."""
    disagreements = [disagreement(one) for one in outcome.comparisons if not one.agrees]
    return faults_in_words(outcome, example, definition) + disagreements


def _where(place: str, example: WorkedExample, definition: Definition) -> str:
    """A place such as `points.0.readings.reading`, by the procedure's titles."""
    kind, _dot, rest = place.partition(".")
    first, *steps = rest.split(".")
    if kind == "points":
        point = example.points[int(first)]
        words = [_("Point %(number)d (at %(at)s)") % {"number": int(first) + 1, "at": point.at}]
        section = definition.resolved.get(section_key(point, definition))
        titled = {**section.columns, **section.settings, **section.results} if section else {}
        steps = [
            step for step in steps if step not in ("readings", "settings", "results", "inputs", "printed")
        ]
        return ", ".join(words + [translated(titled[s].title) if s in titled else _step(s) for s in steps])
    if kind == "standards" and first in definition.standards:
        number = f" {int(steps[0]) + 1}" if len(example.standards[first]) > 1 else ""
        return ", ".join(
            filter(None, [translated(definition.standards[first].title) + number, *map(_step, steps[1:])])
        )
    if cell := definition.cell(rest) if kind in ("conditions", "parameters", "checks", "tests") else None:
        return translated(cell.title)
    return capfirst(", ".join(filter(None, map(_step, place.split("."))))) or ""


def _step(key: str) -> str:
    if key.isdecimal():
        return _("row %(number)d") % {"number": int(key) + 1}
    words = {
        "instrument": _("instrument"),
        "standards": _("standards"),
        "studies": _("studies"),
        "conditions": _("conditions"),
        "parameters": _("parameters"),
        "checks": _("checks"),
        "tests": _("tests"),
        "section": _("section"),
        "certificate": _("certificate"),
        "earlier_certificates": _("earlier certificates"),
        "expected": _("expected figures"),
        "at": _("nominal value"),
        "nominal": _("nominal value"),
        **dict.fromkeys(("functions", "points", "characteristics"), ""),
    }
    try:
        return (
            words[key] if key in words else str(getattr(Standard._meta.get_field(key), "verbose_name", key))
        )
    except FieldDoesNotExist:
        return key
