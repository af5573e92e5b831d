"""A run of the software validation in the terminal."""

from collections.abc import Iterator

from lab.procedures.worked_examples.wording import disagreement
from lab.quality.software.report import figure_name, procedure_name
from lab.quality.software.running import Run
from lab.typesetting.texts import translated
from traza.terminal.layout import printable
from uncertainty.rounding import brief, to_place


def lines_of(run: Run) -> Iterator[str]:
    for case in run.cases:
        wrong = [
            f"{figure_name(f.path)} is {f.ours}, and should be {f.expected} within {brief(f.tolerance)}"
            for f in case.figures
            if not f.passed
        ]
        yield from _case(
            f"{case.title} ({case.source})", [case.error] if case.error else wrong, passed=case.passed
        )
    for procedure in run.procedures:
        for worked in procedure.cases:
            wrong = worked.faults + [disagreement(figure) for figure in worked.figures if not figure.agrees]
            yield from _case(
                f"{procedure_name(procedure)}: {translated(worked.title)}", wrong, passed=worked.passed
            )
    yield (
        f"\nTraza {run.versions['Traza']} {'passed' if run.passed else 'FAILED'}: "
        f"{sum(run.agreements)} of {len(run.agreements)} figures "
        f"in {len(run.cases) + len(run.worked_cases)} examples agree ({to_place(run.seconds, -1)} s)."
    )


def _case(title: str, wrong: list[str], *, passed: bool) -> Iterator[str]:
    yield f"{'pass' if passed else 'FAIL'}  {printable(title)}"
    yield from (f"        {printable(line)}" for line in wrong)
