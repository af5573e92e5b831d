"""The answers to a procedure's checks, and the sections that a session leaves out."""

from collections.abc import Iterator, Mapping

from lab.measurements.models import MeasurementSession, Reading
from lab.measurements.report.contents import CheckResult, LeftOut
from lab.procedures.binding.cells import Slot, check_slots
from lab.procedures.planning.sections import applying_to, in_another_unit, passed_over


def answered_checks(session: MeasurementSession, readings: Mapping[Slot, Reading]) -> Iterator[CheckResult]:
    for name, check in session.definition.checks.items():
        for run in session.runs:
            chosen, remark = (readings.get(slot) or Reading() for slot in check_slots(name, run))
            if answer := check.answers.get(chosen.value):
                yield CheckResult(
                    name=name,
                    run=run,
                    title=check.title,
                    answer=answer.title,
                    verdict=answer.verdict,
                    remark=remark.typed,
                )


def left_out_of(session: MeasurementSession) -> LeftOut:
    definition, taken = session.definition, session.sections
    if len(definition.sections) == 1 and len(session.instrument.all_functions) == 1:
        return LeftOut()
    applying = applying_to(session.instrument, definition) | taken
    covered = {section.function_key for section in applying.values()}
    by_choice = [section.definition.title for section in passed_over(applying, taken)]
    named = in_another_unit(session.instrument, definition)
    return LeftOut(
        by_choice=by_choice,
        reason=session.plan.left_out_because if by_choice else "",
        not_covered=[f.name or f.unit for f in session.instrument.all_functions if f.key not in covered],
        not_applying=[
            section.title
            for key, section in definition.sections.items()
            if not (key in applying or key in named or section.instead_of)
        ],
    )
