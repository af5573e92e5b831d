"""A whole procedure put to the test: its dry run, and then its worked examples."""

from django.utils.translation import gettext as _

from lab.procedures.dry_run.running import dry_run
from lab.procedures.format.definition import Definition
from lab.procedures.worked_examples.outcomes import Outcome
from lab.procedures.worked_examples.running import run_examples
from lab.procedures.worked_examples.wording import problems
from lab.typesetting.texts import translated
from uncertainty.results import Record


class Checked(Record):
    """`faults` has all that is wrong: with the procedure itself, and with each example."""

    code: str
    title: str
    passed: bool
    faults: list[str]
    examples: list[Outcome]


def check(definition: Definition) -> Checked:
    trial = dry_run(definition)
    # Where the text itself has faults, nothing can be run.
    outcomes = run_examples(definition) if trial.sections else []
    faults = trial.faults + example_faults(definition, outcomes)
    return Checked(
        code=definition.code, title=definition.title, passed=not faults, faults=faults, examples=outcomes
    )


def example_faults(definition: Definition, outcomes: list[Outcome]) -> list[str]:
    return [
        _("Worked example “%(title)s”. %(why)s") % {"title": translated(example.title), "why": problem}
        for example, outcome in zip(definition.worked_examples, outcomes, strict=False)
        for problem in problems(outcome, example, definition)
    ]
