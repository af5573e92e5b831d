"""Slips in copying a standard's certificate that would pass for figures."""

import pytest

from lab.equipment.standards.corrections import Corrections
from tests.laboratory import fill_in

CURVE = {"method": "curve", "terms": [{"b": "0.1", "c0": "1e-6"}], "curve_from": "0", "curve_to": "10"}


def point(nominal, result="0", k="2", dof=""):
    return {"nominal": nominal, "result": result, "U": "20", "k": k, "dof": dof}


@pytest.fixture
def calibrator(builder):
    return builder.standard(kind="scale", description="Calibrator", tag="C", unit="V")


@pytest.fixture
def enter(builder, calibrator, as_metrologist):
    facts = {"issuer": "I", "number": "1", "calibrated_on": builder.days_ago(3), "meaning": "correction"}
    url = f"/standards/{calibrator.pk}/calibrations/new/"
    return lambda **fields: fill_in(as_metrologist, url, **facts | {"method": "table"} | fields)


@pytest.mark.parametrize(
    ("fields", "field", "cause"),
    [
        ({"points": [point("10", k="95")]}, "points", "k = 95 is too large"),
        ({"points": [point("10", k="95", dof="1")]}, "points", "k = 95 is too large"),
        ({"points": [point("0.01", "0.012"), point("10", "10.002")]}, "meaning", "look like true values"),
        ({"points": [point("0.01", "0.002"), point("10", "0.002")], "meaning": "value"}, "meaning", "small"),
        ({"points": [point("0"), point("10")], "uncertainty_unit": "%"}, "uncertainty_unit", "share of zero"),
        (CURVE | {"points": [point("10")]}, "points", "points are not used"),
        (CURVE | {"uncertainty_unit": "mV", "u_common": "2"}, "uncertainty_unit", "unit of the results"),
    ],
)
def test_a_slip_is_refused(enter, fields, field, cause):
    assert cause in enter(**fields).context["form"].errors[field][0]


def test_u_can_be_a_share_and_k_large_for_one_degree_of_freedom(enter, calibrator, as_auditor):
    assert enter(points=[point("-10"), point("100", k="13.97", dof="1")], uncertainty_unit="ppm").url
    points = Corrections(calibrator.calibrations.get().results, "mV").points
    assert [p.u for p in points] == pytest.approx([0.2 / 2, 2 / 13.97])
    assert as_auditor.get(calibrator.get_absolute_url()).status_code == 200


def test_cells_may_carry_their_units(enter, calibrator):
    row = {"nominal": "10 V", "result": "+0,3 mV", "U": "20µV", "k": "2"}
    assert enter(points=[row], result_unit="mV", uncertainty_unit="µV").url
    [found] = Corrections(calibrator.calibrations.get().results, "mV").points
    assert (found.nominal, found.correction, found.u) == pytest.approx((10_000, 0.3, 0.01))


@pytest.mark.parametrize(
    ("units", "doubt"),
    [(("µV", "µV"), ""), (("mV", "µV"), "hundreds of times its U"), (("µV", "V"), "a U is very large")],
)
def test_a_likely_slip_of_units_is_pointed_out(enter, calibrator, as_auditor, units, doubt):
    enter(points=[point("10", "15")], result_unit=units[0], uncertainty_unit=units[1])
    for record in (calibrator, calibrator.calibrations.get()):
        page = as_auditor.get(record.get_absolute_url()).text
        assert (doubt in page, "In certificate 1" in page) == (True, bool(doubt))
        assert "give a drift limit" in page


def test_with_no_interval_the_form_asks_for_the_last_day_at_once(builder, as_metrologist):
    meter = builder.standard(kind="scale", description="Meter", tag="M", unit="V", interval_months=None)
    assert (
        as_metrologist.get(f"/standards/{meter.pk}/calibrations/new/")
        .context["form"]
        .fields["due_on"]
        .required
    )
