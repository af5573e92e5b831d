"""A channel's fitted curve: how it is printed, and what it gives between the points."""

import math
from collections.abc import Sequence

from django.utils.translation import gettext as _

from lab.equipment.standards.interpolation import neighbours
from lab.measurements.report.contents import ChannelCurve, Evaluation, Section
from lab.procedures.binding.inputs import FIT, ChannelBinding, fit_term
from lab.refusal import Refusal
from lab.typesetting.figures import figure
from uncertainty import Budget, evaluate
from uncertainty.curves import Curve
from uncertainty.rounding import significant, to_place, to_place_of
from uncertainty.units import convert


def channel_curve(binding: ChannelBinding, evaluations: Sequence[Evaluation]) -> ChannelCurve:
    definition, curve = binding.definition, binding.fitted.curve
    assert definition.curve is not None
    at = {point.point.id: point.number(definition.curve.x) for point in binding.points}
    reach = max(map(abs, at.values()))
    least = min(
        convert(e.output.U, e.output.unit or "", definition.unit, difference=True) for e in evaluations
    )
    return ChannelCurve(
        run=evaluations[0].run,
        channel=evaluations[0].channel,
        unit=definition.unit,
        input=next(name for name, given in definition.inputs.items() if given.curve),
        curve=curve.to_data(),
        at=at,
        extent=(f"{min(at.values()):.9g}", f"{max(at.values()):.9g}"),
        # Enough digits that rounding a coefficient moves the curve by less than U/200 anywhere in range.
        coefficients=[
            to_place(b, math.floor(math.log10((least or 1e-12) / 100 / reach**power)))
            for power, b in enumerate(binding.fitted.coefficients)
        ],
        residual_sd=significant(curve.residual_sd or 0, 2),
        warnings=binding.fitted.warnings,
    )


def value_at(section: Section, fitted: ChannelCurve, indication: float) -> tuple[str, str, str]:
    """The true value for an indication, with U and k, all rounded and in the curve's unit.

    U is that of the less certain of the two nearest points, with the fit's own term taken at the indication.
    """
    curve = Curve.from_data(fitted.curve)
    if not curve.covers(indication):
        low, high = map(figure, fitted.extent)
        raise Refusal(
            _("The curve holds only for indications from %(low)s to %(high)s %(unit)s.")
            % {"low": low, "high": high, "unit": fitted.unit},
            field="indication",
        )
    evaluations = section.groups()[fitted.run, fitted.channel]
    outputs = []
    for index in neighbours([fitted.at[e.point.id] for e in evaluations], indication):
        evaluation = evaluations[index]
        data = evaluation.budget.to_data()
        source = next(s for s in data["inputs"][fitted.input]["sources"] if s["name"] == FIT)
        source["u"] = fit_term(curve, indication).u
        cmc = evaluation.cmc and convert(
            evaluation.cmc, evaluation.output.unit or "", fitted.unit, difference=True
        )
        data["outputs"] = {evaluation.name: {"unit": fitted.unit, "minimum_U": cmc}}
        budget = Budget.from_data(data)
        outputs.append(
            evaluate(budget, monte_carlo=budget.coverage.method == "monte_carlo").outputs[evaluation.name]
        )
    reported = max(outputs, key=lambda output: output.U).reported
    return to_place_of(curve.predict(indication).value, reported.U), reported.U, reported.k
