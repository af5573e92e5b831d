"""Points and repeats against those that the procedure asks for."""

from certificates.issuing import approval
from certificates.rendering import dcc
from certificates.review.checks import checks
from certificates.review.review import Review
from lab.measurements import services as measurements
from lab.measurements.models import MeasurementSession
from lab.procedures import services
from tests.lab.procedures.cases import balance, weights
from tests.laboratory import (
    approved,
    built_in,
    caliper,
    caliper_session,
    fill_in,
    gauge_block,
    now,
    pdf_text,
)


def asking(points, repeats):
    return built_in("caliper", points=points, columns={"reading": {"title": "Reading", "repeats": repeats}})


def nominals(plan):
    return [point.nominal for point in plan.points]


def test_a_draft_that_moves_is_offered_the_new_points_and_repeats(builder, as_metrologist):
    session = caliper_session(builder, version=builder.adopt(asking([100], 10)))
    url = session.get_absolute_url()
    assert "?proposed=1" not in as_metrologist.get(url).text
    builder.adopt(asking([50, 100, 150], 12))
    measurements.move_to_newer_version(session, by=builder.metrologist)
    page = as_metrologist.get(url).text
    assert "Add: 50; 150 mm. Repeats of “Reading”: 12 instead of 10." in page

    assert fill_in(as_metrologist, f"{url}points/?proposed=1").status_code == 302
    session = MeasurementSession.objects.get()
    assert (nominals(session.plan), session.plan.repeats) == (["50", "100", "150"], {"reading": 12})
    assert session.readings.filter(name="reading", row=session.plan.points[1].id).count() == 10
    assert "?proposed=1" not in as_metrologist.get(url).text
    assert now(session).report.shortfalls == []


def test_an_instruments_saved_points_are_offered_the_new_ones_once(builder, as_metrologist):
    first, item = builder.adopt(asking([50, 100], 3)), caliper(builder)
    assert fill_in(as_metrologist, f"/instruments/{item.pk}/points/{first.pk}/").status_code == 302
    second = builder.adopt(asking([100, 150], 5))
    session = measurements.open_session(item, second, by=builder.metrologist)
    url = f"/instruments/{item.pk}/points/{second.pk}/"
    for page in (url, session.get_absolute_url()):
        assert "Add: 150 mm. Remove: 50 mm. Repeats of “Reading”: 5" in as_metrologist.get(page).text

    fill_in(as_metrologist, url, repeats_reading=5)  # these points are the customer's
    assert "?proposed=1" not in as_metrologist.get(url).text
    assert nominals(services.plan_for(item, second)) == ["50", "100"]


def test_fewer_than_the_procedure_asks_is_shown_to_the_reviewer_and_stated(builder):
    version = builder.adopt(asking([50, 100, 200], 10))
    session = builder.open(
        caliper(builder), version, {"blocks": [gauge_block(builder)]}, points=[100], repeats={"reading": 3},
        departures="The depth rod was not calibrated.",
    )  # fmt: skip
    builder.type_in(
        session, reading="99.81 99.80 99.79", parallelism="99.80 " * 9, temperature="20 20", warmer_by=0.2
    )
    # 200 mm is beyond this caliper.
    stated = [
        "Points calibrated: 1, where the procedure asks for 2.",
        "Repeats of “Reading” at each point: 3, where the procedure asks for 10.",
        "The depth rod was not calibrated.",
    ]
    session = builder.submit(session)
    [check] = [check for check in checks(Review.of(session)) if check.title == "Procedure followed"]
    certificate = approval.approve(session, by=builder.manager, seen=Review.of(session).digest)
    assert check.tone == "warn"
    xml = dcc.write(certificate.snapshot).decode()
    for text in (" ".join(check.findings), pdf_text(certificate.pdf), xml):
        assert [sentence for sentence in stated if sentence not in text] == []


def test_a_balance_is_proposed_loads_that_its_weights_make(builder):
    item, version, standards = balance(builder), approved(builder, "balance"), {"weights": [weights(builder)]}
    session = measurements.open_session(item, version, by=builder.metrologist)
    session = measurements.save_details(session, standards, by=builder.metrologist)
    assert nominals(session.plan) == ["0", "50", "110", "160", "220"]
    assert (now(session).faults, now(session).report.shortfalls) == ([], [])


def test_a_load_that_no_weights_make_is_pointed_out_before_it_is_read(builder, as_metrologist):
    session = builder.open(
        balance(builder), approved(builder, "balance"), {"weights": [weights(builder)]}, points=[55]
    )
    [fault] = now(session).faults
    assert fault.startswith("No pieces of")
    assert "55 g" in fault
    assert "no pieces make this" in as_metrologist.get(session.get_absolute_url()).text
