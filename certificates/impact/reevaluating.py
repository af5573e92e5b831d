"""A certificate's frozen budgets, evaluated again with what its standards now prove to be."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from certificates.models import Move
from lab.equipment.standards.certified_results import CertifiedPoint, CertifiedResults
from lab.equipment.standards.corrections import Corrections
from lab.equipment.standards.errors_found import TwinsUnknown, find_on_scale, find_piece
from lab.measurements.report.contents import Evaluation, Report
from lab.procedures.binding.applied_corrections import AppliedCorrection
from lab.procedures.format.definition import Definition
from lab.procedures.format.sections import SectionDefinition
from lab.typed_numbers import are_alike, converts
from lab.unclear_units import is_a_meaning_of
from uncertainty import BudgetError, evaluate
from uncertainty.results import OutputResult
from uncertainty.rounding import significant, to_place_of
from uncertainty.units import parse_unit


class CannotRecompute(Exception):
    """The standard enters this certificate in a way that moving an estimate does not reproduce."""


class Shift:
    """How far a standard's true value lies from what a budget took it to be.

    `results` replace the standard's certificate or, with `on_top`, are added to it. If they were typed,
    what they leave out stays as it was. If they are a later certificate's, `replaced` is the earlier one.
    """

    def __init__(
        self, results: CertifiedResults, *, on_top: bool, replaced: CertifiedResults | None = None
    ) -> None:
        self.results, self.on_top, self.replaced = results, on_top, replaced

    def of(self, applied: AppliedCorrection) -> float:
        table = self.results.tables.get(applied.function, self.results)
        unit = _as_meant(applied.unit, table.unit)
        certificate = Corrections(self.replaced or self.results, unit, applied.function, applied.settings)
        results = certificate.in_place(self.results, as_certified=self.replaced is not None)
        if results.results.is_empty:
            if self.replaced or self.on_top:
                raise CannotRecompute  # nothing says that this function or setting was right
            return 0.0
        if not applied.piece:
            found = find_on_scale(results, applied.at)[0]
        elif piece := find_piece(results, applied.piece, applied.at, has_twin=applied.has_twin):
            found = piece
        else:
            return 0.0
        return found.correction if self.on_top else found.correction - applied.correction


def _as_meant(frozen: str, corrected: str) -> str:
    """A budget of release 0.1.0 may say C where the standard's records have been corrected to °C."""
    if are_alike(frozen, corrected) or not is_a_meaning_of(corrected, frozen):
        return frozen
    if parse_unit(frozen).is_unclear or converts(frozen, corrected):
        raise CannotRecompute  # it may have converted grams to grains, or taken the one for the other
    return corrected


@dataclass(frozen=True)
class Shifted:
    evaluation: Evaluation
    output: OutputResult

    @property
    def shift(self) -> float:
        return self.output.value - self.evaluation.output.value


def shifted(report: Report, definition: Definition, shifts: Mapping[int, Shift | None]) -> list[Shifted]:
    """`shifts` is by calibration: None where the standard is in doubt by an amount that nobody knows."""
    reached = set()
    for section in report.sections:
        own = [a for e in section.evaluations for a in e.applied_corrections if a.calibration_id in shifts]
        reached |= {applied.calibration_id for applied in own}
        if _built_on(definition.resolved[section.key], {applied.input for applied in own}):
            raise CannotRecompute
    if reached != set(shifts):
        raise CannotRecompute
    try:
        return [
            _shifted(e, shifts, bool(section.curves))
            for section in report.sections
            for e in section.evaluations
        ]
    except (BudgetError, TwinsUnknown) as error:
        raise CannotRecompute from error


def _built_on(definition: SectionDefinition, names: set[str]) -> bool:
    """Whether another input's estimate was worked out from one of these."""
    formulas = [text for given in definition.inputs.values() for text in (given.value, given.readings)]
    return any(names & set(re.findall(r"\w+", formula)) for formula in formulas)


def _shifted(evaluation: Evaluation, shifts: Mapping[int, Shift | None], has_curve: bool) -> Shifted:
    inputs = dict(evaluation.budget.inputs)
    for applied in evaluation.applied_corrections:
        if applied.calibration_id not in shifts:
            continue
        shift = shifts[applied.calibration_id]
        # A curve stays as it was issued, so the standard must reach the result by another way as well.
        if shift is None or (has_curve and not evaluation.output.sensitivities.get(applied.input)):
            raise CannotRecompute
        change = shift.of(applied) * (-1 if applied.take == "error" else 1)
        if change:
            given = inputs[applied.input]
            inputs[applied.input] = given.model_copy(update={"value": (given.value or 0) + change})
    if inputs == evaluation.budget.inputs:
        return Shifted(evaluation, evaluation.output)
    budget = evaluation.budget.model_copy(update={"inputs": inputs})
    result = evaluate(budget, monte_carlo=evaluation.output.coverage_method == "monte_carlo")
    return Shifted(evaluation, result.outputs[evaluation.name])


def moves(report: Report, results: list[Shifted]) -> list[Move]:
    found = []
    for result in results:
        evaluation, old, new = result.evaluation, result.evaluation.output, result.output
        before, after = (output.decision.verdict if output.decision else "" for output in (old, new))
        if abs(result.shift) > 1e-6 * old.U or before != after:
            found.append(
                Move(
                    run=evaluation.run if report.adjustment else "",
                    channel=evaluation.channel,
                    nominal=evaluation.point.nominal,
                    label=evaluation.point.label,
                    range=evaluation.point.range,
                    nominal_unit=report.section_of(evaluation.point).unit,
                    unit=old.unit or "",
                    old=old.reported.value,
                    new=to_place_of(new.value, old.reported.U),
                    shift=to_place_of(result.shift, significant(old.U, 3)),
                    U=old.reported.U,
                    beyond_U=abs(result.shift) > float(old.reported.U),
                    old_verdict=before,
                    new_verdict=after,
                )
            )
    return found


def handed_down(report: Report, results: list[Shifted]) -> Shift:
    """Where the item is a standard, how far its own true value moves."""
    final = [result for result in results if result.evaluation.run == report.final_run]
    [section] = report.sections
    unit = section.result_unit or section.unit
    points = [
        CertifiedPoint(
            label=r.evaluation.point.label,
            nominal=r.evaluation.point.nominal,
            result=repr(r.shift),
            U="0",
            k="1",
        )
        for r in final
    ]
    meaning = "error" if section.method.meaning == "error" else "correction"
    stated = {
        "meaning": meaning,
        "unit": section.unit,
        "result_unit": unit,
        "uncertainty_unit": unit,
        "points": points,
    }
    return Shift(CertifiedResults.model_validate(stated), on_top=True)
