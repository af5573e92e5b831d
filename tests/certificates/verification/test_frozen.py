"""What stored hashes and verdicts rest on has its own definition, and follows no list kept for display."""

import pytest

from certificates.verification.integrity import faults_of
from lab.equipment.services import save_calibration
from lab.equipment.standards.references import Reference
from lab.measurements.entry import worksheet
from lab.measurements.report.verdicts import worst
from lab.procedures.binding.cells import Slot
from lab.refusal import Refusal
from lab.simulations import jobs
from lab.simulations.work import work_once
from lab.typesetting.results import VERDICTS
from tests.certificates.cases import agreed, approve, calibrate, fresh, master_thermometer, review_of
from tests.laboratory import caliper, comparison

pytestmark = pytest.mark.usefixtures("blank_pdf")


def test_a_cells_key_is_its_five_fields_whatever_else_a_slot_holds():
    class Wider(Slot):
        def __iter__(self):
            return iter([*super().__iter__(), "section"])

    assert worksheet.key_of(Wider("reading", "found", "T1", 2, 3)) == '["reading","found","T1",2,3]'


def test_the_worst_verdict_does_not_follow_the_order_of_the_badges(builder, monkeypatch):
    assert worst(["conditional_pass", "conditional_fail", "pass"]) == "conditional_fail"
    item, version = caliper(builder, unit="°C", tolerance="0.05"), builder.adopt(comparison("error"))
    certificate = calibrate(builder, item, version, master_thermometer(builder), 1, **agreed(builder))
    badge = VERDICTS["pass"]
    monkeypatch.delitem(VERDICTS, "pass")
    VERDICTS["pass"] = badge
    try:
        assert (certificate.verdict, list(faults_of(fresh(certificate)))) == ("fail", [])
    finally:
        for verdict in ("conditional_pass", "conditional_fail", "fail"):
            VERDICTS[verdict] = VERDICTS.pop(verdict)


def test_rewording_a_source_leaves_a_measurement_in_review_approvable(builder, session, monkeypatch):
    builder.submit(session)
    monkeypatch.setattr(Reference, "citation", "in other words")
    jobs.keep_running(session.job_owner, review_of(session).evaluated.budgets)  # as its review page does
    while work_once():
        pass
    assert "in other words" in approve(session, builder.manager).snapshot_text


def test_a_changed_figure_still_stops_approval(builder, session):
    builder.submit(session)
    calibration = session.uses.get().standard.calibrations.get()
    calibration.stored_results["points"][0]["U"] = "98"
    save_calibration(calibration, by=builder.manager, reason="Miscopied")
    with pytest.raises(Refusal, match="changed since this was submitted"):
        approve(session, builder.manager)
