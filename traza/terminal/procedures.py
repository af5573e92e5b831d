"""A checked procedure in the terminal: each example's results, and all that is wrong."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from lab.procedures.worked_examples.checking import Checked
from lab.procedures.worked_examples.outcomes import Computed, Outcome
from lab.typesetting.texts import translated
from traza.terminal.layout import figure, printable, table
from uncertainty.rounding import significant, to_place_of


def describe(checked: Checked) -> Iterator[RenderableType]:
    yield Text(printable(f"{translated(checked.title)} ({checked.code})"), style="bold")
    for outcome in checked.examples:
        yield from _example(outcome)
    for fault in checked.faults:
        yield Text.assemble(("FAIL  ", "bold red"), printable(fault))
    if checked.passed:
        examples = "its worked examples agree" if checked.examples else "it has no worked example"
        yield Text.assemble(("pass  ", "bold green"), f"It evaluates on sample data, and {examples}.")


def _example(outcome: Outcome) -> Iterator[RenderableType]:
    yield Text(printable(f"Example: {translated(outcome.title)}"))
    yield Text(printable(f"Source: {translated(outcome.source)}"), style="dim")
    if outcome.results:
        rows = (map(printable, _line(result)) for result in outcome.results)
        yield table(["Point", "Result", "Unit", "Verdict"], ["Value", "u", "U", "k"], map(list, rows))
    for section, name in outcome.best_class.items():
        yield Text(printable(f"Best class met: {name} {section and f'({section})'}"))
    if outcome.verdict:
        yield Text(f"Overall verdict: {outcome.verdict.replace('_', ' ')}")
    agreeing = sum(comparison.agrees for comparison in outcome.comparisons)
    yield Text(f"Expected figures that agree: {agreeing} of {len(outcome.comparisons)}.")


def _line(result: Computed) -> list[str]:
    value = to_place_of(result.value, significant(result.u, 4)) if result.u else f"{result.value:.9g}"
    place = result.name if result.kind == "test" else f"{result.section} {result.point}".strip()
    verdict = (result.verdict or "").replace("_", " ")
    uncertainty = [figure(result.u, 4), figure(result.U, 4), figure(result.k)]
    return [place, translated(result.title), result.unit, verdict, value, *uncertainty]
