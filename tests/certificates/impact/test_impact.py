import csv

import pytest

from certificates.impact import services
from certificates.impact.tracing import affected_by
from certificates.issuing import amending
from lab.equipment.models import Failure
from lab.equipment.services import save_calibration, void_calibration
from lab.refusal import Refusal
from tests.certificates.cases import (
    agreed,
    calibrate,
    fresh,
    master_thermometer,
    open_review,
    thermometer,
    with_a_curve,
)
from tests.laboratory import MODELS, approved, caliper, caliper_session, comparison, customer, fill_in

pytestmark = pytest.mark.usefixtures("blank_pdf")


def shifts(failure):
    return [[float(move.shift) for move in affected.finding.moves] for affected in affected_by(failure)]


@pytest.mark.parametrize("meaning", MODELS)
def test_an_error_is_followed_down_a_chain_of_in_house_standards_with_its_sign(builder, as_manager, meaning):
    master, second, third = (
        master_thermometer(builder, correction="0.02"),
        thermometer(builder, "2"),
        thermometer(builder, "3"),
    )
    in_house, for_customers = (
        builder.adopt(comparison(meaning)),
        builder.adopt(comparison("error", code="next")),
    )
    item = caliper(builder, unit="°C")
    calibrate(builder, item, for_customers, master, 200)  # before the period
    chain = [
        calibrate(builder, second, in_house, master, 90),
        calibrate(builder, third, in_house, second, 20),
        calibrate(builder, item, for_customers, third, 1),  # after it, and still affected
    ]
    # The master reads 0.08 low where its certificate said 0.02 low, so every bath was 0.06 warmer.
    failure = open_review(
        as_manager,
        master,
        builder.days_ago(100),
        "error",
        [{"nominal": 50, "result": "-0,08"}],
        until=builder.days_ago(80),
    )
    found = affected_by(failure)
    assert [(a.certificate, a.through) for a in found] == list(zip(chain, [None, *chain], strict=False))
    own = -0.06 if meaning == "error" else 0.06
    assert shifts(failure) == [[own] * 3, [own] * 3, [-0.06] * 3]
    assert [a.finding.effect for a in found] == ["beyond"] * 3


def test_a_new_certificate_gives_the_error_and_each_certificate_gets_a_decision(
    builder, as_manager, as_auditor
):
    master, version = master_thermometer(builder), builder.adopt(comparison("error"))
    owners = [
        customer(builder, name=name, email=f"{name}@example.org", **agreed(builder))
        for name in ("flips", "holds")
    ]
    items = [caliper(builder, unit="°C", customer=owner, tolerance="0.105") for owner in owners]
    flips = calibrate(builder, items[0], version, master, 9)
    holds = calibrate(builder, items[1], version, master, 8, reading="0.10 50.05 100.05")
    points = [{"nominal": t, "result": c, "U": 0.02, "k": 2} for t, c in ((0, 0), (100, "-0.008"))]
    new = builder.certificate(master, "Institute", "T-2", 0, meaning="correction", points=points)
    failure = open_review(as_manager, master, builder.days_ago(300), found_in=new.pk)

    first, second = affected_by(failure)
    # Errors of 0.100 become 0.104 at 50 °C and 0.108 at 100 °C, against ±0.105. U is 0.021.
    assert [(m.new, m.beyond_U, m.new_verdict) for m in first.finding.moves[-2:]] == [
        ("0.104", False, "pass"),
        ("0.108", False, "fail"),
    ]
    assert (first.finding.effect, second.finding.effect) == ("flips", "within")
    export = as_auditor.get(f"/impact/{failure.pk}/?table=customers&export=csv").content.decode("utf-8-sig")
    assert list(csv.reader(export.splitlines()))[1:] == [
        ["flips", "flips@example.org", flips.number, "Not yet"]
    ]

    def close():
        return services.close(failure, by=builder.manager, conclusion="Interval halved")

    with pytest.raises(Refusal, match=f"No decision yet: {flips.number}, {holds.number}"):
        close()
    as_manager.post(f"/impact/{failure.pk}/stand/", {"reason": "Small"})
    url = f"/impact/{failure.pk}/certificates/{flips.pk}/"
    assert as_auditor.post(url, {"decision": "stands", "reason": "x", "opened_at": 1}).status_code == 403
    fill_in(as_manager, url, decision="withdraw", reason="The verdict was wrong")
    with pytest.raises(Refusal, match=r"has not been told.*Still to be amended or withdrawn"):
        close()
    fill_in(as_manager, url, customer_told_on=builder.days_ago(0))
    amending.withdraw(flips, by=builder.manager, reason="The verdict was wrong")
    assert close().closed_on == builder.days_ago(0)
    assert [(a.finding.decision, a.finding.decided_by) for a in affected_by(failure)] == [
        ("withdraw", builder.manager),
        ("stands", builder.manager),
    ]
    assert "This review is closed" in fill_in(as_manager, f"/impact/{failure.pk}/edit/", reason="Other").text


def test_only_the_piece_that_failed_moves_a_result_and_a_restated_error_undoes_the_decision(
    builder, as_manager
):
    blocks = builder.standard(kind="pieces", description="Set", tag="GB", unit="mm", drift_limit="30 nm")
    pieces = [
        {"label": label, "nominal": size, "result": "0.001", "U": "0.0001", "k": 2}
        for label, size in (("", 50), ("50*", 50), ("", 20))
    ]
    builder.certificate(blocks, "I", "1", 50, meaning="correction", points=pieces)
    points = [20, {"nominal": 70, "pieces": "50 + 20"}, 100]
    session = builder.open(
        caliper(builder), approved(builder, "caliper"), {"blocks": [blocks]}, points=points
    )
    typed = {"parallelism": "50 " * 9, "temperature": "20 20", "warmer_by": 0}
    builder.type_in(session, reading="20.00 " * 10 + "70.00 " * 10 + "100.00 " * 10, **typed)
    builder.issue(session)
    worn = {"label": "50*", "nominal": 50, "result": -4}
    failure = open_review(as_manager, blocks, "", "correction", [worn], result_unit="µm")
    # It is 5 µm shorter than its certificate said, so the caliper's error at 50 + 50* is 5 µm greater.
    assert [(move.nominal, float(move.shift)) for move in affected_by(failure)[0].finding.moves] == [
        ("100", 0.005)
    ]
    services.let_minor_ones_stand(failure, by=builder.manager, reason="Small")
    url = f"/impact/{failure.pk}/edit/"
    assert "has no piece 30 mm" in fill_in(as_manager, url, rows=[{"nominal": 30, "result": 1}]).text
    assert "a wrong sign" in fill_in(as_manager, url, meaning="").text
    fill_in(as_manager, url, rows=[worn | {"result": -40}])
    [affected] = affected_by(fresh(failure))
    assert (affected.finding.effect, affected.finding.decision) == ("beyond", "")


def test_with_no_error_stated_certificates_are_listed_and_never_called_unmoved(builder, as_manager):
    session = caliper_session(builder)
    certificate = builder.issue(session)
    failure = open_review(as_manager, session.uses.get().standard, "")
    services.let_minor_ones_stand(failure, by=builder.manager, reason="Small")
    [affected] = affected_by(failure)
    assert (affected.certificate, affected.finding.effect, affected.finding.decision) == (
        certificate,
        "unknown",
        "",
    )


def test_an_issued_curve_stays_and_the_error_left_after_it_moves(builder, as_manager):
    master, working = master_thermometer(builder), thermometer(builder, "working")
    calibrate(builder, working, with_a_curve(builder), master, 9, "0.10 50.11 100.10")
    calibrate(builder, caliper(builder, unit="°C"), builder.adopt(comparison("correction")), working, 2)
    failure = open_review(as_manager, master, "", "value", [{"nominal": 50, "result": "50.3"}])
    assert shifts(failure) == [[-0.3] * 3, [0.3] * 3]


def test_a_budget_that_builds_on_the_standard_in_a_formula_is_left_to_a_person(builder, as_manager):
    master = master_thermometer(builder)
    inputs = comparison("error").to_data()["inputs"] | {"d": {"value": "=t_true"}}
    calibrate(
        builder,
        caliper(builder, unit="°C"),
        builder.adopt(comparison("error", model="y = t_ind - d", inputs=inputs)),
        master,
        1,
    )
    failure = open_review(as_manager, master, "", "error", [{"nominal": 50, "result": 1}])
    assert affected_by(failure)[0].finding.effect == "unknown"


def test_results_after_an_adjustment_are_never_taken_for_the_error_before_it(builder, as_manager):
    master, working = master_thermometer(builder), thermometer(builder, "working")
    version, item = builder.adopt(comparison("error")), caliper(builder, unit="°C")
    calibrate(builder, working, version, master, 90)
    calibrate(builder, item, version, working, 50)
    again = builder.open(working, version, {"master": [master]}, days_ago=10, adjustment="Trimmed")
    builder.type_in(again, reference="0.1 50 100", reading="0.50 50.50 100.50")
    builder.type_in(again, run="left", reference="0.1 50 100", reading="0.10 50.00 100.00")
    adjusted = builder.issue(again).calibration
    calibrate(builder, item, version, working, 2)
    failure = open_review(as_manager, working, "", found_in=adjusted.pk)
    before, after = affected_by(failure)
    # At 50 and 100 °C it was 0.5 high and not 0.1: the baths were 0.4 colder, the errors 0.4 greater.
    assert [float(move.shift) for move in before.finding.moves[1:]] == pytest.approx([0.4, 0.4], abs=0.002)
    assert after.finding.effect == "none"

    points = [{"nominal": t, "result": 0, "U": 0.02, "k": 2} for t in (0, 100)]
    repaired, later = (
        builder.certificate(master, "Institute", f"T-{days}", days, meaning="error", points=points)
        for days in (5, 1)
    )
    repaired.adjusted = True
    save_calibration(repaired, by=builder.manager)
    refused = fill_in(as_manager, f"/standards/{master.pk}/impact/", reason="x", found_in=repaired.pk)
    assert "after an adjustment" in refused.text
    failure = open_review(as_manager, master, "", found_in=later.pk)
    assert {affected.finding.effect for affected in affected_by(failure)} == {"unknown"}


@pytest.mark.parametrize("first", ["", "A"])
def test_a_piece_is_not_given_the_error_of_its_twin(builder, as_manager, first):
    blocks = builder.standard(kind="pieces", description="Set", tag="GB", unit="mm", drift_limit="30 nm")
    pieces = [{"label": label, "nominal": 50, "result": 0, "U": "0.0001", "k": 2} for label in (first, "2")]
    builder.certificate(blocks, "I", "1", 50, meaning="correction", points=pieces)
    builder.issue(caliper_session(builder, block=blocks))
    rows = [{"nominal": "50.0", "result": "-0.004"}]
    if first:
        url = f"/standards/{blocks.pk}/impact/"
        assert (
            "Give the marking" in fill_in(as_manager, url, reason="x", meaning="correction", rows=rows).text
        )
        rows[0]["label"] = "a"
    # One of the two blocks that make 100 mm is 4 µm short.
    assert shifts(open_review(as_manager, blocks, "", "correction", rows)) == [[0.004]]


def test_recomputing_follows_the_certificate_that_shows_the_error_and_the_period(builder, as_manager):
    master = master_thermometer(builder)
    certificate = calibrate(
        builder, caliper(builder, unit="°C"), builder.adopt(comparison("error")), master, 9
    )
    points = [{"nominal": t, "result": "0.5", "U": 0.02, "k": 2} for t in (0, 100)]
    new = builder.certificate(master, "Institute", "T-2", 0, meaning="correction", points=points)
    failure = open_review(as_manager, master, "", found_in=new.pk)
    assert shifts(failure) == [[-0.5] * 3]
    new.stored_results |= {"meaning": "error"}
    save_calibration(new, by=builder.manager, reason="Wrong sign")
    as_manager.post(f"/impact/{failure.pk}/recompute/")
    assert shifts(failure) == [[0.5] * 3]

    assert "Moves by more than U" in as_manager.get(certificate.get_absolute_url()).text
    fill_in(as_manager, f"/impact/{failure.pk}/edit/", since=builder.days_ago(3))
    assert "Moves by more than U" not in as_manager.get(certificate.get_absolute_url()).text
    void_calibration(new, by=builder.manager, reason="Another standard's")
    with pytest.raises(Refusal, match="is void"):
        services.recompute(fresh(failure), by=builder.manager)


def test_an_amendment_that_moves_only_a_standards_curve_opens_a_review_with_the_new_curve(builder):
    master, working = master_thermometer(builder), thermometer(builder, "working")
    original = calibrate(builder, working, with_a_curve(builder), master, 9, "0.10 50.11 100.10")
    calibrate(builder, caliper(builder, unit="°C"), builder.adopt(comparison("correction")), working, 2)
    miscopied = master.calibrations.get()
    for point in miscopied.stored_results["points"]:
        point["result"] = "0.3"
    save_calibration(miscopied, by=builder.manager, reason="Miscopied")
    amended = builder.issue(amending.amend(original, by=builder.manager, reason="The master's correction"))
    assert [what for what, _old, _new in amended.snapshot.replaces.changes] == ["Curve"]
    failure = services.recompute(Failure.objects.get(), by=builder.manager)
    assert (failure.found_in, shifts(failure)) == (amended.calibration, [[0.3] * 3])
