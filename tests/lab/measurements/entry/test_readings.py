import json

import pytest

from lab.audit import trail
from lab.measurements import lifecycle
from lab.measurements.entry import readings
from lab.measurements.entry.worksheet import key_of
from lab.measurements.models import Reading
from lab.procedures.binding.cells import Slot
from lab.refusal import Refusal
from tests.laboratory import (
    PARALLELISM,
    READINGS,
    approved,
    caliper,
    caliper_session,
    fill_in,
    gauge_block,
    now,
    outputs,
)

FIRST = Slot("reading", "found", "", 1, 0)


def send(client, session, typed, was="99.81", slot=FIRST, reason="Slip", unit=""):
    cell = {"key": key_of(slot), "typed": typed, "was": was, "reason": reason, "unit": unit}
    body = json.dumps({"cells": [cell]})
    return client.post(f"/measurements/{session.pk}/cells/", body, content_type="application/json")


def stored(slot=FIRST):
    return Reading.objects.values_list("typed", "value").get(**slot.address)


@pytest.mark.parametrize(
    "typed", ["99,81", " 99.81 ", "+99,81", "9.981e1", "99.81\u200b", "+099.81 mm", "99.8[1]", "99'81"]
)
def test_a_reading_is_the_same_however_it_is_typed(session, as_metrologist, typed):
    budget = now(session).report.evaluations[0].budget
    assert send(as_metrologist, session, typed).json()["cells"][0]["status"] == "saved"
    assert stored()[1] == "99.81"
    assert now(session).report.evaluations[0].budget == budget


def test_what_is_not_a_number_is_kept_named_and_blocks_submission(builder, session, as_metrologist):
    [cell] = send(as_metrologist, session, "99.8O").json()["cells"]
    assert (cell["status"], stored()) == ("invalid", ("99.8O", ""))
    with pytest.raises(Refusal, match=r"Reading 1 at 100 mm: '99\.8O' is not a number"):
        builder.submit(session)


@pytest.mark.parametrize(
    ("typed", "message"), [("3.9295 in", "is not in mm"), ("+9.9E+37", "overload"), ("OL", "overload")]
)
def test_another_unit_or_an_overload_is_no_reading(session, as_metrologist, typed, message):
    [cell] = send(as_metrologist, session, typed).json()["cells"]
    assert (cell["status"], stored()) == ("invalid", (typed, ""))
    assert message in cell["message"]


def test_readings_show_the_readers_decimal_mark_which_changes_nothing(session, as_metrologist):
    as_metrologist.defaults["HTTP_ACCEPT_LANGUAGE"] = "es"
    page = as_metrologist.get(session.get_absolute_url()).text
    assert ('value="99,81"' in page, 'value="99.81"' in page) == (True, False)
    events = trail.history(session).count()
    assert send(as_metrologist, session, "99,81", was="99,81").json()["cells"][0]["status"] == "saved"
    assert trail.history(session).count() == events
    [cell] = send(as_metrologist, session, "99.70", was="99,81").json()["cells"]
    assert (cell["status"], cell["stored"], stored()) == ("saved", "99,70", ("99.70", "99.70"))


def test_a_reading_typed_in_one_unit_never_lands_in_a_cell_of_another(session, as_metrologist):
    [cell] = send(as_metrologist, session, "9.98", unit="cm").json()["cells"]
    assert (cell["status"], stored()[1]) == ("refused", "99.81")
    assert "from cm to mm" in cell["message"]


def test_a_change_keeps_the_old_value_in_the_trail(session, as_metrologist):
    send(as_metrologist, session, "99.800")
    assert stored() == ("99.800", "99.800")
    assert trail.history(session).first().changes == [("Reading 1 at 100 mm", "99.81", "99.800")]


def test_a_cell_never_replaces_a_value_that_its_typist_has_not_seen(session, as_metrologist):
    [cell] = send(as_metrologist, session, "99.70", was="").json()["cells"]
    assert (cell["status"], cell["stored"], stored()[0]) == ("conflict", "99.81", "99.81")


def test_a_repeated_request_is_not_a_conflict(session, as_metrologist):
    assert [send(as_metrologist, session, "99.70").json()["cells"][0]["status"] for _ in range(2)] == [
        "saved"
    ] * 2


def test_a_cell_that_the_session_does_not_have_is_refused(session, as_metrologist):
    assert (
        send(as_metrologist, session, "1", slot=FIRST._replace(repeat=10)).json()["cells"][0]["status"]
        == "refused"
    )
    assert (
        as_metrologist.post(
            f"/measurements/{session.pk}/cells/", "{", content_type="application/json"
        ).status_code
        == 400
    )


def test_readings_are_frozen_once_submitted(session, as_metrologist, metrologist):
    lifecycle.submit(session, by=metrologist)
    assert send(as_metrologist, session, "99.70").status_code == 409
    assert stored()[0] == "99.81"


def test_an_excluded_reading_stays_on_record_and_leaves_the_result(session, as_metrologist, metrologist):
    fill_in(
        as_metrologist, f"/measurements/{session.pk}/exclude/?cell={key_of(FIRST)}", reason="Dirt on the jaw"
    )
    report = now(session).report
    assert report.evaluations[0].result.inputs["L_c"].value == pytest.approx((998 - 99.81) / 9)
    assert ("99.81", "Dirt on the jaw") in [(r.value, r.excluded_because) for r in report.readings]
    readings.exclude(session, FIRST, by=metrologist, reason="")
    assert now(session).report.evaluations[0].result.inputs["L_c"].value == pytest.approx(99.8)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"points": [{"nominal": "50"}]}, "100 mm has readings"),
        ({"repeats_reading": 5}, "would drop readings"),
    ],
)
def test_a_change_of_plan_never_drops_readings(session, as_metrologist, change, message):
    assert message in fill_in(as_metrologist, f"/measurements/{session.pk}/points/", **change).text
    assert outputs(session)[0].reported.value == "-0.200"


def test_readings_follow_their_point_when_points_are_added_before_it(session, as_metrologist):
    fill_in(
        as_metrologist,
        f"/measurements/{session.pk}/points/",
        points=[{"nominal": "0"}, {"id": 1, "nominal": "100"}],
        keep=True,
    )
    [evaluation] = now(session).report.evaluations
    assert (evaluation.point.nominal, evaluation.output.reported.value) == ("100", "-0.200")
    assert session.instrument.plans.get().plan.points[0].nominal == "0"


def test_an_instrument_in_inches_gets_the_same_result_in_inches(builder):
    def inches(words):
        return " ".join(repr(float(word) / 25.4) for word in words.split())

    instrument = caliper(builder, unit="in", resolution=inches("0.01"), range_to="6")
    session = builder.open(
        instrument, approved(builder, "caliper"), {"blocks": [gauge_block(builder)]}, points=[inches("100")]
    )
    builder.type_in(
        session,
        reading=inches(READINGS),
        parallelism=inches(PARALLELISM),
        temperature="19.5 19.75",
        warmer_by=0.2,
    )
    [output] = outputs(session)
    assert (output.unit, output.value * 25.4, output.u * 25.4) == (
        "in",
        pytest.approx(-0.19982392),
        pytest.approx(0.006178, abs=1e-6),
    )


def test_a_missing_standard_is_named_at_its_field(builder, as_metrologist):
    session = builder.open(caliper(builder), approved(builder, "caliper"), {})
    assert "No standard is chosen as “Gauge blocks”" in now(session).faults[0]
    response = fill_in(as_metrologist, f"/measurements/{session.pk}/details/", order_reference="PO-1")
    assert "Register it under Standards" in response.context["form"].errors["standard_blocks"][0]
    assert "PO-1" in response.text


def test_an_adjustment_adds_an_as_left_run(builder):
    session = caliper_session(builder, adjustment="Scale replaced")
    assert "Cells still empty: 19" in now(session).obstacles[0]
    builder.type_in(session, run="left", reading="100.00 " * 10, parallelism=PARALLELISM)
    assert [output.reported.value for output in outputs(session)] == ["-0.200", "0.000"]


@pytest.mark.parametrize(
    ("tolerance", "rule", "verdict"),
    [
        ("0.205", "simple", "pass"),
        ("0.205", "guard_band", "fail"),
        ("0.205", "non_binary", "conditional_pass"),
        ("+0.01", "simple", "pass"),
        ("+0.3 / -0.1", "simple", "fail"),
        ("0.19 % of reading + 1 digit", "simple", "fail"),  # 0.19962 against 0.19982
        ("0.205", "", None),
    ],
)
def test_the_verdict_follows_the_tolerance_and_the_agreed_rule(builder, tolerance, rule, verdict):
    [output] = outputs(caliper_session(builder, caliper(builder, tolerance=tolerance), decision_rule=rule))
    assert (output.decision and output.decision.verdict) == verdict


def test_a_correction_asks_why_and_keeps_the_old_value_for_the_reviewer(
    builder, session, as_metrologist, as_manager
):
    for typed in ("99.82", "", "99.8O"):
        assert send(as_metrologist, session, typed, reason=" ").json()["cells"][0]["status"] == "needs_reason"
    assert send(as_metrologist, session, "99,81", reason="").json()["cells"][0]["status"] == "saved"
    send(as_metrologist, session, "99.82", was="99,81", reason="Misread")
    assert trail.history(session).first().content["reason"] == "Misread"
    builder.submit(session)
    review = as_manager.get(f"/measurements/{session.pk}/review/").text
    assert "Reading 1 at 100 mm was corrected from 99.81: Misread" in review


def test_a_result_so_far_is_shown_but_never_simulated_or_submitted(builder, session, as_metrologist):
    for repeat, was in enumerate(READINGS.split()[2:], 2):
        send(as_metrologist, session, "", was, FIRST._replace(repeat=repeat))
    hints = as_metrologist.post(f"/measurements/{session.pk}/results/").context["hints"]
    assert hints["means"][key_of(FIRST)] == "Mean of 2: 99.805"
    # u² = 0.005² + 2 × 0.002887² + 0.003849² + 0.000136², so U = 0.015.
    assert hints["results"]['["found","",1]']["text"] == "Error: (−0.195 ± 0.015) mm (so far)"
    assert now(session).budgets == now(session).report.evaluations == []
    with pytest.raises(Refusal, match="Cells still empty: 8"):
        builder.submit(session)
