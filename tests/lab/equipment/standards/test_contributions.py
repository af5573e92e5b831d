"""What a standard gives a budget. Expected values are worked by hand."""

from math import sqrt

import pytest

from lab.equipment import services
from lab.equipment.models import LogEntry
from lab.equipment.standards import contributions
from lab.equipment.standards.pieces import fewest_pieces
from lab.equipment.standards.references import reference_on
from lab.refusal import Refusal
from tests.laboratory import approved, block_comparison, caliper_session, gauge_block, now


def scale(builder, *certificates, **fields):
    """Each certificate is (days ago, results at 0, 10 and 20 °C, other facts)."""
    standard = builder.standard(
        **{"kind": "scale", "description": "Pt100", "tag": "T", "unit": "°C"} | fields
    )
    for days_ago, results, facts in certificates:
        points = [
            {"nominal": t, "result": r, "U": U, "k": 2}
            for t, r, U in zip((0, 10, 20), results, (0.02, 0.02, 0.06), strict=True)
        ]
        builder.certificate(
            standard, "I", f"N{days_ago}", days_ago, **{"meaning": "correction", "points": points} | facts
        )
    return standard


def at(builder, standard, x, days_ago=0, nominal=None, unit="°C"):
    reference = reference_on(standard, builder.days_ago(days_ago), unit)
    nominal = x if nominal is None else nominal
    found = contributions.from_scale(contributions.covering([reference], nominal, x), nominal, x)
    return found.correction, {term.name: term.u for term in found.terms}


@pytest.mark.parametrize(
    ("meaning", "results"),
    [("correction", (0.1, 0.2, 0.4)), ("error", (-0.1, -0.2, -0.4)), ("value", (0.1, 10.2, 20.4))],
)
def test_a_value_an_error_and_a_correction_say_the_same(builder, meaning, results):
    standard = scale(
        builder, (5, results, {"meaning": meaning}), drift_limit="30 mK", interpolation_limit="0.012"
    )
    assert at(builder, standard, 10) == (0.2, pytest.approx({"certificate": 0.01, "drift": 0.03 / sqrt(3)}))
    correction, terms = at(builder, standard, 15)
    assert correction == pytest.approx(0.3)
    assert terms == pytest.approx(
        {"certificate": 0.03, "interpolation": 0.012 / sqrt(3), "drift": 0.03 / sqrt(3)}
    )
    # 59 °F is 15 °C, and 0.3 K is 0.54 °F.
    assert at(builder, standard, 59, unit="°F")[0] == pytest.approx(0.54)


def test_a_fit_gives_the_correction_and_its_own_interpolation_term(builder):
    standard = scale(builder, (5, (0.1, 0.2, 0.4), {"method": "fit", "degree": 1}), drift_limit="0.01")
    correction, terms = at(builder, standard, 15)
    # The line is 0.08333 + 0.015 t, with residuals 1/60, −1/30 and 1/60.
    assert (correction, terms["interpolation"]) == pytest.approx((0.308333, sqrt(6) / 60), abs=1e-6)


def test_a_certificates_own_curve_brings_its_covariance(builder):
    # GUM H.3: at 30 °C the correction is −0.1494 °C with u = 0.0041 °C.
    covariance = [["8.28057e-6", "-1.788341e-6"], ["-1.788341e-6", "4.461422e-7"]]
    curve = {
        "coefficients": ["-0.171204", "0.0021827"],
        "covariance": covariance,
        "x_offset": "20",
        "residual_sd": "0.0035",
    }
    standard = scale(
        builder,
        (5, (0, 0, 0), {"method": "curve", "curve": curve, "points": [], "covers": ("20", "30")}),
        drift_limit="0.01",
    )
    correction, terms = at(builder, standard, 30)
    assert (round(correction, 4), round(terms["certificate"], 4), terms["interpolation"]) == (
        -0.1494,
        0.0041,
        0.0035,
    )


def test_the_calibration_in_force_is_that_of_the_day(builder):
    standard = scale(builder, (700, (0, 0.10, 0), {}), (350, (0, 0.16, 0), {}), (10, (0, 0.17, 0), {}))
    assert at(builder, standard, 10, days_ago=11) == (
        0.16,
        pytest.approx({"certificate": 0.01, "drift": 0.06 / sqrt(3)}),
    )
    assert at(builder, standard, 10, days_ago=10)[0] == 0.17
    services.void_calibration(standard.calibrations.first(), by=builder.manager, reason="Wrong standard")
    assert at(builder, standard, 10)[0] == 0.16
    standard.refresh_from_db()
    assert standard.calibrated_on == builder.days_ago(350)
    with pytest.raises(Refusal, match="no certificate dated on or before"):
        at(builder, standard, 10, days_ago=701)


def test_a_term_with_no_data_is_never_a_silent_zero(builder):
    with pytest.raises(Refusal, match="State its drift limit"):
        at(builder, scale(builder, (5, (0, 0, 0), {})), 10)
    for facts in ({}, {"method": "fit", "degree": 2}):
        with pytest.raises(Refusal, match="State its interpolation limit"):
            at(builder, scale(builder, (5, (0.1, 0.2, 0.4), facts), drift_limit="0.01"), 15)


def test_drift_is_not_counted_across_an_adjustment(builder):
    standard = scale(builder, (400, (0, 5, 0), {}), (10, (0, 0.1, 0), {}), drift_limit="0.03")
    assert at(builder, standard, 10)[1]["drift"] == pytest.approx(4.9 / sqrt(3))
    standard.calibrations.filter(number="N10").update(adjusted=True)
    assert at(builder, standard, 10)[1]["drift"] == pytest.approx(0.03 / sqrt(3))


def test_a_standard_is_not_used_outside_its_range(builder):
    standard = scale(builder, (5, (0.1, 0.2, 0.4), {}), drift_limit="0.01", interpolation_limit="0.01")
    assert at(builder, standard, 20.04, nominal=20)[0] == 0.4
    for nominal, x in [(20.04, 20.04), (20, 20.6), (-1, -1)]:
        with pytest.raises(
            Refusal, match="outside the range of Pt100 T, whose certificate covers 0 to 20 °C"
        ):
            at(builder, standard, x, nominal=nominal)


def test_pieces_used_together_add_linearly_even_from_two_sets(builder):
    other = builder.standard(kind="pieces", description="Set", tag="S", unit="mm", drift_limit="20 nm")
    points = [
        {"nominal": n, "result": d, "U": 60, "k": 2, "dof": 30} for n, d in [(20, 10), (30, 20), (50, -40)]
    ]
    builder.certificate(
        other, "I", "2", 5, meaning="correction", result_unit="nm", uncertainty_unit="nm", points=points
    )
    references = [reference_on(s, builder.days_ago(0), "mm") for s in (gauge_block(builder), other)]
    found = contributions.from_pieces(contributions.choose_pieces(references, 150, ""))
    assert (found.nominal, found.correction, found.terms[0].dof) == pytest.approx((150, -40e-6, 30))
    assert [term.u for term in found.terms] == pytest.approx([78.5e-6, 50e-6 / sqrt(3)])
    assert contributions.from_pieces(
        contributions.choose_pieces(references, 150, "100+30 + 20")
    ).correction == pytest.approx(30e-6)
    for nominal, named, cause in [
        (155, "", "No pieces"),
        (150, "100 + 30", "do not add up"),
        (100, "50 + 50", "no piece “50” left"),
    ]:
        with pytest.raises(Refusal, match=cause):
            contributions.choose_pieces(references, nominal, named)


def test_the_fewest_pieces_are_found_where_taking_the_largest_first_fails():
    assert fewest_pieces([4, 3, 3, 1, 1], 6) == [1, 2]
    blocks = [1.0005, *(1 + i / 1000 for i in range(1, 10)), *(1 + i / 100 for i in range(1, 50))]
    blocks += [*(i / 2 for i in range(1, 50)), 25, 50, 75, 100]
    chosen = fewest_pieces(blocks, 58.975)
    assert (len(chosen), sum(blocks[i] for i in chosen)) == (4, pytest.approx(58.975))


@pytest.mark.parametrize(("then", "now"), [(["A"], ["B"]), (["20", "20*"], ["20", "20•"])])
def test_a_piece_keeps_its_history_when_its_marking_changes(builder, then, now):
    weights = builder.standard(kind="pieces", description="Weights", tag="W", unit="g")
    for days_ago, labels, result in [(400, then, 0.001), (30, now, 0.004)]:
        points = [{"label": label, "nominal": 20, "result": 0, "U": 0.001, "k": 2} for label in labels]
        points[-1]["result"] = result
        builder.certificate(weights, "I", str(days_ago), days_ago, meaning="correction", points=points)
    pieces = contributions.choose_pieces([reference_on(weights, builder.days_ago(0), "g")], 20, now[-1])
    assert contributions.from_pieces(pieces).terms[1].u == pytest.approx(0.003 / sqrt(3))


def overdue(builder):
    return gauge_block(builder, days_ago=400)


def withdrawn(builder):
    return services.withdraw(gauge_block(builder), by=builder.metrologist, reason="Dropped")


def repaired(builder):
    block = gauge_block(builder)
    services.log(LogEntry(instrument=block, kind="repaired", on=builder.days_ago(3)), by=builder.metrologist)
    return block


@pytest.mark.parametrize(
    ("unfit", "reason"),
    [(overdue, "was overdue on"), (withdrawn, "withdrawn: Dropped"), (repaired, "repaired")],
)
def test_an_unfit_standard_blocks_submission_but_can_itself_be_calibrated(builder, unfit, reason):
    block = unfit(builder)
    with pytest.raises(Refusal, match=f"Gauge block GB-1 .*{reason}"):
        builder.submit(caliper_session(builder, block=block))
    version = builder.adopt(block_comparison("value", "y = L + d"))
    session = builder.open(block, version, {"master": [gauge_block(builder, tag="GB-2")]})
    builder.type_in(session, reference="0", reading="0.0001")
    assert now(session).obstacles == []


def test_a_standard_that_was_valid_on_the_day_of_measurement_is_accepted_later(builder):
    approved(builder, "caliper")
    assert now(caliper_session(builder, block=overdue(builder), days_ago=60)).obstacles == []
