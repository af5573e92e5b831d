import numpy as np
import pytest
from django.core.exceptions import PermissionDenied
from GTC import type_a
from scipy import stats

from lab.audit import trail
from lab.equipment.models import Standard
from lab.equipment.standards.references import reasons_unfit, reference_on
from lab.quality.drift import services
from lab.quality.drift.forecast import forecast_of
from lab.quality.drift.trend import Trend
from lab.refusal import Refusal
from tests.laboratory import fill_in

TIMES, VALUES = [-4, -3, -2, -1, 0], [0, 12, 19, 31, 38]


def test_the_line_and_its_band_are_those_of_an_independent_library():
    times, values = [-6.1, -4.0, -2.9, -1.2, 0], [3.1, 5.2, 5.0, 7.9, 8.4]
    trend, line, t = Trend.through(times, values), type_a.line_fit(times, values), stats.t.ppf(0.975, 3)
    assert (trend.slope, trend.slope_U) == pytest.approx((line.slope.x, t * line.slope.u))
    for time in (-3, 0, 2.5):
        future = line.y_from_x(time)
        assert (trend.at(time), trend.half_width(time)) == pytest.approx((future.x, t * future.u))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_line_and_the_band_reach_a_limit_when_the_algebra_says(sign):
    # By hand: y = 39 + 9.5x, and the residuals −1, 1.5, −1, 1.5, −1 give s² = 2.5. t is 3.182446 for ν = 3.
    trend, limits = Trend.through(TIMES, [sign * y for y in VALUES]), (-60, 60)
    x = np.polynomial.Polynomial([0, 1])
    meeting = (21 - 9.5 * x) ** 2 - 3.182446**2 * 2.5 * (1.2 + (x + 2) ** 2 / 10)
    assert trend.leaves(limits, band=False) == pytest.approx(21 / 9.5)
    assert trend.leaves(limits, band=True) == pytest.approx(min(meeting.roots()), rel=1e-6)
    assert trend.leaves((None, 60) if sign < 0 else (-60, None), band=False) is None
    assert trend.leaves((-45, 45), band=True) == 0


def test_figures_that_happen_to_lie_on_a_line_still_have_a_band():
    assert Trend.through([-2, -1, 0], [1, 2, 3], resolution=1).s == pytest.approx(12**-0.5)


def block(builder, values=VALUES, meaning="correction", days_ago=10, **fields):
    """Calibrated every 365 days, in nm."""
    record = {"kind": "pieces", "description": "Block", "tag": "GB", "unit": "mm", "tolerance": "±60 nm"}
    standard = builder.standard(**record | fields)
    for age, value in enumerate(reversed(values)):
        points = [
            {"nominal": nominal, "result": value * (nominal == 100), "U": 20, "k": 2} for nominal in (50, 100)
        ]
        units = {"result_unit": "nm", "uncertainty_unit": "nm"}
        builder.certificate(
            standard, "Institute", f"L-{age}", days_ago + 365 * age, meaning=meaning, points=points, **units
        )
    return Standard.objects.get(pk=standard.pk)


def test_the_interval_ends_where_the_band_of_the_worst_point_reaches_the_limit(builder):
    forecast = forecast_of(block(builder))
    # The roots of the test above are 2.2105 and 1.4010 years of 365 days: 806 days, and 16 whole months.
    assert (forecast.leaves_on(), forecast.months) == (builder.days_ago(10 - 806), 16)
    assert (forecast.first_to_leave.name, forecast.first_to_leave.unit) == ("100 mm", "nm")


@pytest.mark.parametrize(
    ("fields", "limits"),
    [
        ({"tolerance": "+90 nm / -50 nm"}, (-50, 90)),
        ({"tolerance": "+90 nm / -50 nm", "kind": "scale"}, (-90, 50)),
        ({"tolerance": "", "drift_limit": "30 nm"}, (8, 68)),
        ({"drift_limit": "30 nm"}, (8, 60)),
    ],
)
def test_the_limits_are_the_narrowest_that_are_stated_with_the_right_sign(builder, fields, limits):
    assert forecast_of(block(builder, **fields)).points[1].limits == pytest.approx(limits)


def test_certificates_of_errors_drift_the_other_way(builder):
    assert forecast_of(block(builder, meaning="error")).points[1].trend.slope == pytest.approx(-9.5, rel=1e-3)


@pytest.mark.parametrize(
    ("values", "fields", "months", "words"),
    [
        ([], {}, None, "has no certificate"),
        ([31, 38], {}, None, "Too little history"),
        ([0, 30, 20], {}, None, "too short or scattered"),
        ([40, 50, 61], {}, None, "outside the limit already"),
        (VALUES, {"tolerance": ""}, None, "no limit"),
        ([1, 0, 1, 0, 1], {}, 24, "at most doubled"),
        ([1, 0, 1, 0, 1], {"interval_months": 36}, 47, "history itself"),
    ],
)
def test_the_page_says_what_limits_the_suggestion(builder, as_auditor, values, fields, months, words):
    standard = block(builder, values, **fields)
    assert forecast_of(standard).months == months
    assert words in as_auditor.get(f"/standards/{standard.pk}/drift/").text


def test_an_adjustment_starts_the_history_anew(builder):
    standard = block(builder)
    standard.calibrations.filter(number="L-1").update(adjusted=True)
    assert "Too little history" in forecast_of(standard).explanation


def test_nothing_changes_until_a_manager_accepts(builder, as_manager):
    standard = block(builder, interval_months=24)
    page, due_on = f"/standards/{standard.pk}/drift/", standard.due_on
    assert "Shorten it" in as_manager.get("/drift/").text
    assert b"Prediction band" in as_manager.get(f"{page}chart.svg?point=1").content
    with pytest.raises(PermissionDenied):
        services.decide(standard, seen=16, accepted=True, reason="x", by=builder.metrologist)
    with pytest.raises(Refusal, match="so has the suggestion"):
        services.decide(standard, seen=20, accepted=True, reason="x", by=builder.manager)

    fill_in(as_manager, f"{page}review/", decision="decline", reason="It is seldom used.")
    standard.refresh_from_db()
    assert (standard.interval_months, standard.due_on) == (24, due_on)
    assert "It is seldom used." in as_manager.get(page).text

    fill_in(as_manager, f"{page}review/", decision="accept", reason="It drifts.")
    standard.refresh_from_db()
    assert (standard.interval_months, standard.due_on) == (16, standard.due_after(builder.days_ago(10)))
    event = trail.history(standard.audit_subject).first()
    assert (event.action, event.content["reason"]) == ("interval accepted", "It drifts.")
    assert "Accepted" in as_manager.get("/drift/").text
    type(standard).objects.update(drift_limit="20 nm")
    assert "Accepted" not in as_manager.get("/drift/").text


@pytest.mark.parametrize("days_ago", [600, 800], ids=["in date", "overdue already"])
def test_a_shorter_interval_takes_away_no_day_that_has_passed(builder, as_manager, days_ago):
    standard = block(builder, days_ago=days_ago, interval_months=24)  # 16 months are some 487 days
    page, before = f"/standards/{standard.pk}/drift/review/", standard.due_on
    assert "have it calibrated now" in as_manager.get(page).text
    fill_in(as_manager, page, decision="accept", reason="It drifts.")
    standard.refresh_from_db()
    assert standard.interval_months == 16
    assert standard.due_on == (builder.days_ago(0) if days_ago == 600 else before)
    assert reasons_unfit(reference_on(standard, builder.days_ago(80), "mm"), builder.days_ago(80)) == []


def test_the_same_certificates_double_an_interval_only_once(builder, as_manager):
    standard = block(builder, [1, 0, 1, 0, 1])
    assert "covers the longer interval" in as_manager.get(f"/standards/{standard.pk}/drift/review/").text
    services.decide(standard, seen=24, accepted=True, reason="It is stable.", by=builder.manager)
    accepted = Standard.objects.get()
    assert (accepted.interval_months, accepted.due_on, forecast_of(accepted).months) == (
        24,
        standard.due_on,
        24,
    )
