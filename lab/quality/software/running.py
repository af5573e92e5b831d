"""Running the published and the worked examples, and saying what they were run on. It needs no database."""

import hashlib
import logging
import platform
import time
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Annotated

from lab.procedures.models import Version
from lab.quality.software.worked_examples import ProcedureCases, WorkedCase, run_procedures
from lab.stored import Document, sha256, stored_if_given, to_text
from uncertainty.examples import Check, Example, Outcome, load_examples
from uncertainty.version import VERSION

logger = logging.getLogger(__name__)

# The libraries whose arithmetic reaches a result.
LIBRARIES = ("numpy", "scipy", "sympy", "Pint", "pydantic")


class Compared(Document):
    path: str
    origin: str
    expected: str
    ours: bool | float | None
    tolerance: float
    passed: bool
    note: str


class Case(Document):
    title: str
    source: str
    note: str
    # Why it could not be evaluated at all.
    error: str
    figures: list[Compared]

    @property
    def passed(self) -> bool:
        return all(figure.passed for figure in self.figures)


class Run(Document):
    at: datetime
    seconds: float
    host: str
    system: str
    versions: dict[str, str]
    fingerprint: str
    cases: list[Case]
    procedures: Annotated[list[ProcedureCases], stored_if_given()] = []

    @property
    def worked_cases(self) -> list[WorkedCase]:
        return [case for procedure in self.procedures for case in procedure.cases]

    @property
    def agreements(self) -> list[bool]:
        """One for each figure, published or of a worked example."""
        worked = [figure.agrees for case in self.worked_cases for figure in case.figures]
        return [figure.passed for figure in self.figures] + worked

    @property
    def figures(self) -> list[Compared]:
        return [figure for case in self.cases for figure in case.figures]

    @property
    def passed(self) -> bool:
        cases: list[Case | WorkedCase] = [*self.cases, *self.worked_cases]
        return bool(self.figures) and all(case.passed for case in cases)


def versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in LIBRARIES}
    return {"Traza": VERSION, "Python": platform.python_version(), **libraries}


@cache
def fingerprint() -> str:
    """A hash of the versions, and of the source and examples of the engine and of procedures."""
    sources = [*_sources(files("uncertainty")), *_sources(files("lab.procedures"), "procedures/")]
    digests = [(name, hashlib.sha256(content).hexdigest()) for name, content in sources]
    return sha256(to_text([versions(), digests]))


def _sources(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.is_dir():
            yield from _sources(entry, f"{prefix}{entry.name}/")
        elif entry.name.endswith((".py", ".toml")):
            yield prefix + entry.name, entry.read_bytes().replace(b"\r\n", b"\n")


def run_all(approved: Iterable[Version] = ()) -> Run:
    at, began = datetime.now(UTC), time.perf_counter()
    cases = [_case(example) for example in load_examples().values()]
    procedures = list(run_procedures(approved))
    return Run(
        at=at,
        seconds=time.perf_counter() - began,
        host=platform.node(),
        system=platform.platform(),
        versions=versions(),
        fingerprint=fingerprint(),
        cases=cases,
        procedures=procedures,
    )


def _case(example: Example) -> Case:
    try:
        outcome = example.run()
        error = outcome.error.message.render() if outcome.error else ""
    except Exception as crash:  # a broken engine is the very thing to report
        logger.exception("The example %s stopped on an internal error", example.name)
        outcome = Outcome(example, [Check(figure, None, passed=False) for figure in example.figures])
        error = f"{type(crash).__name__}: {crash}"[:300]
    figures = [
        Compared(
            path=check.figure.path,
            origin=check.figure.origin,
            expected=check.figure.expected,
            ours=check.ours,
            tolerance=check.figure.tolerance,
            passed=check.passed,
            note=check.figure.note or "",
        )
        for check in outcome.checks
    ]
    note = example.note or ""
    return Case(title=example.title, source=example.source, note=note, error=error, figures=figures)
