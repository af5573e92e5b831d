"""A laboratory's everyday steps, taken through the services that the pages use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from certificates.issuing import approval
from certificates.models import Certificate
from certificates.review.review import Review
from lab.accounts.models import Laboratory, User
from lab.equipment import services as equipment
from lab.equipment.models import Calibration, Instrument, Standard
from lab.equipment.models.instrument import DataSheetRow
from lab.equipment.standards.certified_results import CertifiedResults
from lab.measurements import lifecycle, planning, services
from lab.measurements.entry import readings
from lab.measurements.entry.cell_text import is_remark
from lab.measurements.models import MeasurementSession, Run
from lab.procedures import services as procedures
from lab.procedures.binding.cells import REMARK, Slot, all_slots
from lab.procedures.format.definition import Definition
from lab.procedures.models import Version
from lab.procedures.planning.plans import Plan, Point
from lab.simulations.work import work_once

INSTITUTE = "Example National Metrology Institute"
OUTSIDE_LABORATORY = "Example Calibration Services"


def by_range(name: str, values: Mapping[str, str]) -> list[dict[str, str]]:
    """Rows of a data sheet, from a figure's value up to each reading."""
    return [DataSheetRow(name=name, up_to=top, value=value).to_data() for top, value in values.items()]


def characteristics(places: Sequence[int], **spans: str) -> list[dict[str, object]]:
    """Rows of a characterisation, from each figure's values at these places."""
    return [
        {"name": name, "at": at, "value": value}
        for name, values in spans.items()
        for at, value in zip(places, values.split(), strict=True)
    ]


@dataclass(frozen=True)
class LabBuilder:
    metrologist: User
    manager: User

    def days_ago(self, days: int) -> date:
        return Laboratory.current().today() - timedelta(days=days)

    def number(self, prefix: str, days_ago: int) -> str:
        """For an invented certificate of that day."""
        return f"{prefix}-{self.days_ago(days_ago).year}-{days_ago % 700 + 100}"

    def adopt(self, definition: Definition) -> Version:
        draft = procedures.draft(definition, by=self.metrologist)
        return procedures.approve(draft, opened_at=draft.revision, by=self.manager)

    def instrument(self, **fields: Any) -> Instrument:
        return equipment.save_instrument(Instrument(**fields), by=self.metrologist)

    def standard(self, **fields: Any) -> Standard:
        standard = Standard(**{"interval_months": 12} | fields)
        equipment.save_instrument(standard, by=self.metrologist)
        return standard

    def certificate(
        self, standard: Standard, issuer: str, number: str, days_ago: int, **results: Any
    ) -> Calibration:
        units = dict.fromkeys(("unit", "result_unit", "uncertainty_unit"), standard.unit)
        calibration = Calibration(
            standard=standard,
            issuer=issuer,
            number=number,
            calibrated_on=self.days_ago(days_ago),
            stored_results=CertifiedResults.model_validate(units | results).to_data(),
        )
        return equipment.save_calibration(calibration, by=self.metrologist)

    def open(
        self,
        instrument: Instrument,
        version: Version,
        standards: Mapping[str, Sequence[Standard]],
        *,
        points: Sequence[object] = (),
        repeats: Mapping[str, int] | None = None,
        sections: Sequence[str] = (),
        days_ago: int = 0,
        **details: Any,
    ) -> MeasurementSession:
        """A point is its nominal value, or all its fields."""
        by = self.metrologist
        session = services.open_session(Instrument.objects.get(pk=instrument.pk), version, by=by)
        stated = [
            Point.model_validate({"id": number} | (point if isinstance(point, dict) else {"nominal": point}))
            for number, point in enumerate(points, 1)
        ]
        repeats = {**session.plan.repeats, **(repeats or {})}
        plan = Plan(points=stated or session.plan.points, repeats=repeats)
        session = services.save_plan(session, plan, opened_at=session.revision, by=by)
        for name, value in {"measured_on": self.days_ago(days_ago), **details}.items():
            setattr(session, name, value)
        if sections:
            planning.take_sections(session, sections, "")
        return services.save_details(session, standards, by=by)

    def type_in(
        self, session: MeasurementSession, run: str = Run.AS_FOUND, channel: str = "", **typed: object
    ) -> None:
        """Each argument fills the cells of one name, row by row, from words separated by spaces."""
        sections = [section.definition for section in session.sections.values()]
        asked, entries = list(all_slots(session.definition, sections, session.plan, [run], [channel])), []
        seen = {reading.slot: reading.typed for reading in session.readings.all()}
        for name, words in typed.items():
            slots = [slot for slot in asked if slot.name == name and not is_remark(session, slot)]
            pairs = zip(slots, str(words).split(), strict=True)
            entries += [
                readings.Entry(slot, word, seen.get(slot, ""), "Read again" * (slot in seen))
                for slot, word in pairs
            ]
        readings.enter(session, entries, by=self.metrologist)

    def remark(self, session: MeasurementSession, check: str, text: str, run: str = Run.AS_FOUND) -> None:
        readings.enter(session, [readings.Entry(Slot(check, run, repeat=REMARK), text)], by=self.metrologist)

    def submit(self, session: MeasurementSession) -> MeasurementSession:
        """Submit, and do the Monte Carlo work here and now."""
        session = lifecycle.submit(session, by=self.metrologist)
        while work_once():
            pass
        return session

    def issue(self, session: MeasurementSession) -> Certificate:
        session = self.submit(session)
        return approval.approve(session, by=self.manager, seen=Review.of(session).digest)
