"""The worked examples of procedures, run for the software validation."""

import logging
from collections.abc import Iterable, Iterator

from django.utils import translation

from lab.procedures.format.definition import Definition
from lab.procedures.format.files import library
from lab.procedures.models import Version
from lab.procedures.worked_examples.format import WorkedExample
from lab.procedures.worked_examples.outcomes import Comparison
from lab.procedures.worked_examples.running import run_example
from lab.procedures.worked_examples.wording import faults_in_words
from lab.stored import Document

logger = logging.getLogger(__name__)


class WorkedCase(Document):
    title: str
    source: str
    own_figures: bool
    # Why it could not be run, or not all of it.
    faults: list[str]
    figures: list[Comparison]

    @property
    def passed(self) -> bool:
        return bool(self.figures) and not self.faults and all(figure.agrees for figure in self.figures)


class ProcedureCases(Document):
    """A built-in procedure, a laboratory's approved `version`, or both where they are the same."""

    code: str
    title: str
    is_built_in: bool
    version: int | None
    cases: list[WorkedCase]


def approved_versions() -> list[Version]:
    return list(Version.objects.filter(state=Version.State.APPROVED).order_by("search_text"))


def run_procedures(approved: Iterable[Version]) -> Iterator[ProcedureCases]:
    own = {version.code: version for version in approved}
    for code, definition in library().items():
        is_adopted = code in own and own[code].definition.to_data() == definition.to_data()
        yield _run(definition, own.pop(code).number if is_adopted else None, is_built_in=True)
    for version in own.values():
        yield _run(version.definition, version.number, is_built_in=False)


def _run(definition: Definition, version: int | None, *, is_built_in: bool) -> ProcedureCases:
    # What is stored reads the same whoever ran it.
    with translation.override("en"):
        cases = [_case(example, definition) for example in definition.worked_examples]
    return ProcedureCases(
        code=definition.code, title=definition.title, is_built_in=is_built_in, version=version, cases=cases
    )


def _case(example: WorkedExample, definition: Definition) -> WorkedCase:
    try:
        outcome = run_example(example, definition)
        faults, figures = faults_in_words(outcome, example, definition), outcome.comparisons
    except Exception as crash:  # a broken installation is the very thing to report
        logger.exception("A worked example of %s stopped on an internal error", definition.code)
        faults, figures = [f"{type(crash).__name__}: {crash}"[:300]], []
    return WorkedCase(
        title=example.title,
        source=example.source,
        own_figures=example.own_figures,
        faults=faults,
        figures=figures,
    )
