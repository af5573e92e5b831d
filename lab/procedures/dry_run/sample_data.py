"""Sample readings and standards for a procedure's dry run."""

import math
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from lab.equipment.models import Calibration, Instrument, Standard, Study
from lab.equipment.models.instrument import DataSheetRow
from lab.equipment.standards.references import Reference
from lab.procedures.binding.bench import Bench
from lab.procedures.binding.cells import Slot, all_slots
from lab.procedures.format.definition import Column, Condition, Definition, Parameter
from lab.procedures.format.parameters import choices_of, value_for
from lab.procedures.formulas.calculation import mentioned
from lab.procedures.planning.plans import Plan, default_plan
from lab.refusal import Refusal
from uncertainty.numbers import parse_decimal

RUN = "trial"
DAY = date(2000, 1, 1)
# In steps of the resolution; no two neighbours alike, so that every series has some scatter.
SCATTER = (0, 1, -1, 2, 0, -1, 1)
OWN_FIGURES = ("resolution", "range", "span", "mpe")


class SampleData:
    """A nearly perfect instrument, and standards to suit.

    The procedure's `examples` replace invented figures.
    """

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        stated = [float(parse_decimal(point)) for point in definition.points if not point.endswith("%")]
        self.bottom, self.top = min([0, *stated]), max(map(abs, stated), default=0) or 100
        self.step = 10.0 ** (math.floor(math.log10(self.top)) - 4)
        self.names = [pair for formula in definition.formulas() for pair in mentioned(formula)]

    def bench(self) -> Bench:
        definition = self.definition
        instrument = Instrument(range_from=repr(self.bottom), **self._record("instrument", definition.unit))
        plan = default_plan(definition, instrument)
        if not plan.points:
            raise Refusal(_("No point lies within the instrument's range."))
        readings = {slot: self._reading(slot, plan) for slot in all_slots(definition, plan, [RUN], [""])}
        standards = {role: [self._reference(role, plan)] for role in definition.standards}
        return Bench(definition, plan, instrument, definition.unit, readings, standards, self._study)

    def _example(self, name: str, otherwise: float) -> tuple[float, str]:
        number, _space, unit = self.definition.examples.get(name, "").partition(" ")
        return (float(parse_decimal(number)), unit) if number else (otherwise, "")

    def _figures(self, owner: str) -> dict[str, tuple[float, str]]:
        """A figure that a formula has a fallback for is left out, unless there is an example of it."""
        return {
            name.removeprefix(f"{owner}."): self._example(name, self.step)
            for name, within in self.names
            if name.startswith(f"{owner}.") and (within != "either" or name in self.definition.examples)
        }

    def _record(self, owner: str, unit: str) -> dict[str, Any]:
        figures = self._figures(owner)
        return {
            "description": _("Trial"),
            "tag": owner,
            "unit": unit,
            "range_to": repr(self.top),
            "resolution": repr(figures.get("resolution", (self.step, ""))[0]),
            "data_sheet": [
                DataSheetRow(name=name, value=repr(value), unit=own).to_data()
                for name, (value, own) in figures.items()
                if name not in OWN_FIGURES
            ],
        }

    def _reading(self, slot: Slot, plan: Plan) -> str:
        definition, name = self.definition, slot.name
        nominal, order = self.top, 0
        match definition.cell(name):
            case Parameter() as parameter:
                usual = parameter.default or next(iter(choices_of(parameter)), "1")
                if parameter.is_chosen:
                    return value_for(parameter, definition.examples.get(name, usual))
                return repr(self._example(name, float(parse_decimal(usual)))[0])
            case Condition(lower=lower, upper=upper):
                ends = [float(parse_decimal(end)) for end in (lower, upper) if end] or [20]
                return repr(self._example(name, sum(ends) / len(ends))[0] + 0.1 * (slot.repeat + 1))
            case Column():
                nominal = float(plan.points[slot.row - 1].nominal)
                order = list(definition.columns).index(name)
        steps = SCATTER[(slot.repeat + slot.row * (order + 1) + order) % len(SCATTER)]
        return repr(self._example(name, nominal)[0] + steps * self.step)

    def _reference(self, role: str, plan: Plan) -> Reference:
        definition, kind = self.definition, self.definition.standards[role].kind
        unit = definition.unit_of_role(role) or definition.unit
        small = repr(self.step / 10)
        standard = Standard(
            kind=kind, drift_limit=small, interpolation_limit=small, **self._record(role, unit)
        )
        places = ["-1e12", "1e12"]
        if kind == "pieces":
            places = [point.nominal for point in plan.points] + [repr(self._example(role, self.top)[0])]
        results: dict[str, Any] = dict.fromkeys(("unit", "result_unit", "uncertainty_unit"), unit)
        results["meaning"] = "correction"
        if kind == "characterised":
            results["characteristics"] = [
                {"name": name, "at": at, "value": repr(value)}
                for name, (value, own) in self._figures(role).items()
                for at in places
                if not own and name not in OWN_FIGURES
            ]
        else:
            results["points"] = [
                {"nominal": at, "result": "0", "U": small, "k": "2", "mpe": small} for at in places
            ]
        calibration = Calibration(
            issuer=_("Trial"), number="1", calibrated_on=DAY, due_on=DAY, stored_results=results
        )
        return Reference(standard, [calibration], unit)

    def _study(self, code: str) -> Study:
        step, unit = self._example(code, self.step)
        readings = [{"group": str(i // 2), "reading": repr(step * (i // 2 + i % 2 / 2))} for i in range(6)]
        return Study(
            code=code, title=_("Trial"), made_on=DAY, unit=unit or self.definition.unit, readings=readings
        )
