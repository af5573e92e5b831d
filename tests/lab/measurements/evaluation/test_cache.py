"""What the bench has cached is always what working everything out anew would give."""

import pytest

from lab.equipment.models import Calibration, Instrument, Standard
from lab.measurements.evaluation.session import evaluate_session
from lab.measurements.models import MeasurementSession
from lab.procedures.evaluation import points
from lab.simulations import jobs
from lab.simulations.work import work_once
from tests.certificates.cases import master_thermometer
from tests.laboratory import caliper, comparison, now

INPUTS = comparison("error").to_data()["inputs"]
PROCEDURES = {
    "plain": {},
    "zero": {"inputs": INPUTS | {"t_ind": {"value": "=mean(reading) - mean(at_zero(reading))"}}},
    "curve": {
        "inputs": INPUTS | {"t_ind": {"curve": True}},
        "curve": {"x": "mean(reading)", "y": "t_true", "degree": 1},
    },
}


def cached(session):
    return evaluate_session(MeasurementSession.objects.get(pk=session.pk), cached=True)


@pytest.mark.parametrize("kind", PROCEDURES)
def test_every_change_that_reaches_a_point_is_seen(builder, kind):
    version = builder.adopt(comparison("error", **PROCEDURES[kind]))
    session = builder.open(caliper(builder, unit="°C"), version, {"master": [master_thermometer(builder)]})
    results = Calibration.objects.get().stored_results | {"meaning": "error"}
    results["points"][0]["result"] = "0.5"

    def simulate():
        jobs.keep_running(session.job_owner, now(session).budgets)
        while work_once():
            pass

    seen = [cached(session).report]
    for change in [
        lambda: builder.type_in(session, reference="0 50 100", reading="0.1 50.2 100.1"),
        lambda: builder.type_in(session, reading="0.1 50.4 100.1"),
        lambda: builder.type_in(session, reading="0.3 50.4 100.1"),
        simulate,
        lambda: Instrument.objects.update(tolerance="1"),
        lambda: MeasurementSession.objects.update(decision_rule="simple"),
        lambda: Standard.objects.update(drift_limit="0.5"),
        lambda: Calibration.objects.update(stored_results=results),
    ]:
        change()
        seen.append(cached(session).report)
        assert seen[-1].to_data() == now(session).report.to_data() != seen[-2].to_data()


def test_only_the_point_that_was_typed_in_is_worked_out_again(builder, monkeypatch):
    version = builder.adopt(comparison("error"))
    session = builder.open(caliper(builder, unit="°C"), version, {"master": [master_thermometer(builder)]})
    builder.type_in(session, reference="0 50 100", reading="0.1 50.2 100.1")
    cached(session)
    bind, bound = points.bind, []
    monkeypatch.setattr(
        points, "bind", lambda point, terms: bound.append(point.point.nominal) or bind(point, terms)
    )
    builder.type_in(session, reading="0.1 50.3 100.1")
    cached(session)
    assert bound == ["50"]
