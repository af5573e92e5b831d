"""What stored hashes and verdicts rest on has its own definition, and follows no list kept for display."""

import pytest

from certificates.integrity import faults_of
from lab.equipment.references import Reference
from lab.equipment.services import save_calibration
from lab.measurements import worksheet
from lab.measurements.verdicts import worst
from lab.pages.budgets import VERDICTS
from lab.procedures.bench import Slot
from lab.refusal import Refusal
from lab.simulations import jobs
from lab.simulations.work import work_once
from tests.certificates.cases import agreed, approve, calibrate, fresh, master_thermometer, review_of
from tests.laboratory import caliper, comparison

pytestmark = pytest.mark.usefixtures("blank_pdf")


def test_a_cells_key_is_its_five_fields_whatever_else_a_slot_holds():
    class Wider(Slot):
        def __iter__(self):
            return iter([*super().__iter__(), "section"])

    assert worksheet.key_of(Wider("reading", "found", "T1", 2, 3)) == '["reading","found","T1",2,3]'


def test_the_worst_verdict_does_not_follow_the_order_of_the_badges(clerk, monkeypatch):
    assert worst(["conditional_pass", "conditional_fail", "pass"]) == "conditional_fail"
    item, version = caliper(clerk, unit="°C", tolerance="0.05"), clerk.adopt(comparison("error"))
    certificate = calibrate(clerk, item, version, master_thermometer(clerk), 1, **agreed(clerk))
    badge = VERDICTS["pass"]
    monkeypatch.delitem(VERDICTS, "pass")
    VERDICTS["pass"] = badge
    try:
        assert (certificate.verdict, list(faults_of(fresh(certificate)))) == ("fail", [])
    finally:
        for verdict in ("conditional_pass", "conditional_fail", "fail"):
            VERDICTS[verdict] = VERDICTS.pop(verdict)


def test_rewording_a_source_leaves_a_measurement_in_review_approvable(clerk, session, monkeypatch):
    clerk.submit(session)
    monkeypatch.setattr(Reference, "citation", "in other words")
    jobs.keep_running(session.job_owner, review_of(session).appraisal.budgets)  # as its review page does
    while work_once():
        pass
    assert "in other words" in approve(session, clerk.manager).snapshot_text


def test_a_changed_figure_still_stops_approval(clerk, session):
    clerk.submit(session)
    calibration = session.uses.get().standard.calibrations.get()
    calibration.stored_results["points"][0]["U"] = "98"
    save_calibration(calibration, by=clerk.manager, reason="Miscopied")
    with pytest.raises(Refusal, match="changed since this was submitted"):
        approve(session, clerk.manager)
