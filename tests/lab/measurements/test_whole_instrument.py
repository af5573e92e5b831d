"""Sections, further results, classes and checks, from the readings to the certificate."""

import pytest
from django.utils import translation

from certificates.rendering.pdf import render_label
from lab.measurements import lifecycle
from lab.measurements.entry.readings import Entry, enter
from lab.measurements.report.printed.overall import overall_verdicts
from lab.measurements.report.printed.prefixes import Prefix
from lab.measurements.report.printed.report import PrintedReport
from lab.measurements.report.verdicts import overall_verdict
from lab.procedures.data_sheet_names import unknown_figures
from lab.procedures.format.definition import Definition
from lab.procedures.planning.plans import Point
from lab.procedures.planning.sections import applying_to
from lab.refusal import Refusal
from tests.calibrator import calibrator
from tests.laboratory import built_in, caliper_session, fill_in, now, outputs, pdf_text
from tests.whole_instruments import SCATTERED, STEADY, meter, meter_session, pipette_session

UNTOLERANCED = {"unit": "V", "range_to": "20", "resolution": "0.0001"}


def rows_of(session, section=0):
    table = PrintedReport(now(session).report).sections[section].groups[0].table
    names = [str(head.title or head.symbol) for head in table.heads]
    texts = ([str(cell.text).replace("\xa0", " ") for cell in row] for row in table.typeset())
    return [dict(zip(names, row, strict=True)) for row in texts]


def verdicts_of(session):
    return [(one.verdict, *one.reasons) for one in overall_verdicts(now(session).report)]


def test_one_volt_at_two_frequencies_takes_each_ones_correction_and_specification(builder):
    at_50, at_1k = outputs(meter_session(builder))[2:]
    assert (at_50.value, at_50.u) == pytest.approx((0.0003133, 0.0001812), abs=5e-8)
    assert (at_1k.value, at_1k.u) == pytest.approx((-0.0009233, 0.0001252), abs=5e-8)


def test_a_point_is_typed_and_printed_with_its_ranges_prefix(builder):
    session = meter_session(builder)
    # 1000.133 mV against 1 V + 3 µV; u = √(33.3² + 28.9² + 2² + 2.9²) µV.
    assert outputs(session)[0].value == pytest.approx(0.00013033, abs=1e-8)
    low, high = rows_of(session)
    assert (low["Nominal"], low["Range"], low["Tolerance"]) == ("1000 mV", "2000 mV", "±2 mV")
    assert (low["Indication"], low["Error"]) == ("1000.133 mV", "(0.130 ± 0.088) mV")
    assert (high["Nominal"], high["Tolerance"]) == ("10 V", "±0.002 V")
    assert [row["Frequency"] for row in rows_of(session, 1)] == ["50 Hz", "1 kHz"]


@pytest.mark.parametrize(("point", "mean"), [("1000 mV", "1000.13"), ("0.001 kV", "0.00100013")])
def test_the_bench_shows_a_mean_under_a_smaller_or_a_larger_prefix(builder, as_metrologist, point, mean):
    session = meter_session(builder)
    url = f"/measurements/{session.pk}/points/"
    points = as_metrologist.get(url).context["form"]["points_dcv"].value()
    assert fill_in(as_metrologist, url, points_dcv=[*points, {"nominal": point}]).url
    session.refresh_from_db()
    slots = [slot for slot in session.slots() if slot.row == session.plan.last_id]
    session.readings.filter(name="dcv.reading").delete()
    volts = ["1.0001 V", "1.0002 V", "1.0001 V"]
    enter(session, list(map(Entry, slots, volts)), by=builder.metrologist)
    hints = as_metrologist.get(session.get_absolute_url()).context["hints"]
    assert f"Mean of 3: {mean}" in [text.replace("\u202f", "") for text in hints["means"].values()]


def test_a_tolerance_beside_a_prefix_must_state_its_unit(builder, as_metrologist):
    session = meter_session(builder)
    url = f"/measurements/{session.pk}/points/"
    low, high = as_metrologist.get(url).context["form"]["points_dcv"].value()
    page = fill_in(as_metrologist, url, points_dcv=[low | {"tolerance": "0.1"}, high])
    assert "could be in mV or in V" in page.text
    assert fill_in(
        as_metrologist, url, points_dcv=[low | {"tolerance": "0.1 mV"}, high | {"tolerance": "0.1"}]
    ).url
    assert [output.decision.verdict for output in outputs(session)[:2]] == ["fail", "pass"]


def test_a_frequency_that_the_standard_is_not_certified_at_is_refused_by_name(builder, as_metrologist):
    session = meter_session(builder)
    url = f"/measurements/{session.pk}/points/"
    points = as_metrologist.get(url).context["form"]["points_acv"].value()
    assert fill_in(as_metrologist, url, points_acv=[*points, {"nominal": "1", "frequency": "400"}]).url
    session.refresh_from_db()
    builder.type_in(session, **{"acv.reading": "1.0003 1.0004 1.0003 0.9991 0.9990 0.9991 1 1 1.0001"})
    with pytest.raises(Refusal, match="400 Hz"):
        lifecycle.submit(session, by=builder.metrologist)


def test_a_failed_check_fails_the_certificate_and_its_label(builder):
    session = meter_session(builder, display="fail")
    assert {output.decision.verdict for output in outputs(session)} == {"pass"}
    certificate = builder.issue(session)
    assert certificate.verdict == "fail"
    assert "Overall verdict: Fail. Not met: Display." in pdf_text(certificate.pdf)
    assert "Fail" in pdf_text(render_label(certificate.snapshot, certificate.verdict))
    with translation.override("es"):
        assert "Pantalla" in next(overall_verdicts(certificate.snapshot.report)).reasons[0]


def test_each_run_has_its_own_verdict(builder):
    session = meter_session(builder, display="fail", adjustment="Display replaced")
    readings = {"dcv.reading": "1000.1 1000.2 1000.1 10 10 10.0001", "acv.reading": "1 1 1.0001 " * 2}
    builder.type_in(session, "left", display="pass", **readings)
    assert verdicts_of(session) == [("fail", "Not met: Display."), ("pass",)]


def test_the_bench_shows_no_pass_while_a_check_is_unanswered(builder, as_metrologist):
    session = meter_session(builder)
    [shown] = as_metrologist.get(session.get_absolute_url()).context["overall"]
    assert shown.verdict == "pass"
    session.readings.filter(name="display").delete()
    assert as_metrologist.get(session.get_absolute_url()).context["overall"] == []
    assert now(session).obstacles


def test_a_section_with_no_tolerance_keeps_the_item_from_passing(builder):
    session = meter_session(builder, meter(builder, further_functions={"AC voltage": UNTOLERANCED}))
    [(verdict, why)] = verdicts_of(session)
    assert verdict == "incomplete"
    assert why == "Not judged: Error (AC voltage: 1 V, 50 Hz; AC voltage: 1 V, 1 kHz)."


def test_a_function_that_the_procedure_does_not_cover_is_stated(builder):
    functions = {"AC voltage": UNTOLERANCED | {"tolerance": "0.002"}, "Capacitance": {"unit": "nF"}}
    certificate = builder.issue(meter_session(builder, meter(builder, further_functions=functions)))
    assert "the procedure does not cover it: Capacitance" in pdf_text(certificate.pdf, "-raw")
    assert "Pass (limited)" in pdf_text(render_label(certificate.snapshot, certificate.verdict))


@pytest.mark.parametrize(
    ("masses", "s", "verdict", "best"), [(STEADY, 0.4441, "pass", "A"), (SCATTERED, 5.4486, "fail", "B")]
)
def test_a_pipette_is_judged_on_its_scatter_too(builder, masses, s, verdict, best):
    session = pipette_session(builder, masses)
    report = now(session).report
    volume, scatter = report.evaluations[0].judgement.findings
    assert (*volume.values, *scatter.values) == pytest.approx((999.4954, s), abs=3e-4)
    assert report.evaluations[0].output.decision.verdict == "pass"
    assert overall_verdict(report) == verdict
    [row] = rows_of(session)
    assert (row["Tolerance"], row["Limit"], row["Class met"]) == ("±8", "±3", best)
    assert row["Conformity"].lower() == verdict


def test_with_no_class_claimed_only_the_best_class_is_stated(builder):
    report = now(pipette_session(builder, SCATTERED, claimed="")).report
    assert overall_verdict(report) == ""
    [sentence] = PrintedReport(report).sections[0].classes
    assert sentence.endswith("no class is claimed. The best class met is B.")


def test_a_class_that_the_table_does_not_have_is_refused(builder):
    assert "is said to be of class “C”" in now(pipette_session(builder, STEADY, claimed="C")).faults[0]


def test_a_section_is_left_out_only_with_a_reason_and_never_with_its_readings(builder, as_metrologist):
    session = meter_session(builder)
    url = f"/measurements/{session.pk}/details/"
    assert "left_out_because" in fill_in(as_metrologist, url, taken=["dcv"]).context["form"].errors
    page = fill_in(as_metrologist, url, taken=["dcv"], left_out_because="Not ordered")
    assert page.status_code == 200
    assert session.readings.filter(name="acv.reading").count() == 6

    cleared = [Entry(r.slot, "", r.typed, "Not ordered") for r in session.readings.filter(name="acv.reading")]
    enter(session, cleared, by=builder.metrologist)
    assert fill_in(as_metrologist, url, taken=["dcv"], left_out_because="Not ordered").status_code == 302
    report = now(session).report
    assert PrintedReport(report).left_out == ["Not calibrated: AC voltage. Reason: Not ordered."]
    assert verdicts_of(session) == [("pass", "This holds only for what was calibrated.")]

    fill_in(as_metrologist, url, taken=["dcv", "acv"])
    assert [len(section.points) for section in now(session).report.sections] == [2, 0]
    assert PrintedReport(now(session).report).left_out == []


@pytest.mark.parametrize("name", ["Relative humidity", "Humedad relativa", "humedad"])
def test_either_way_of_calibrating_humidity_finds_the_function(builder, name):
    item = meter(builder, main_function="Temperatura", unit="°C", further_functions={name: {"unit": "%RH"}})
    assert list(applying_to(item, built_in("thermo-hygrometer"))) == ["temperature", "humidity", "dew_point"]


def test_figures_under_a_prefix_end_where_U_does():
    point = Point(id=1, nominal="5400000", shown_in="MΩ")
    place, prefix = point.place_of("1200", 2), Prefix.at(point, "Ω", "Ω")
    assert [prefix.rounded(text, place) for text in ("9700", "1200", "0")] == ["0.0097", "0.0012", "0.0000"]


def test_a_specification_that_covers_drift_is_not_taken_for_a_misspelling(builder):
    assert unknown_figures(calibrator(builder, specification_covers_drift=True)) == []


def test_a_data_sheets_figure_beside_a_prefix_must_state_its_unit(builder, as_metrologist):
    url = f"/instruments/{meter(builder).pk}/edit/"
    row = {"name": "tolerance", "up_to": "600 mV", "value": "0.5"}
    assert "could be in mV or in V" in fill_in(as_metrologist, url, data_sheet=[row]).text
    assert fill_in(as_metrologist, url, data_sheet=[row | {"unit": "mV"}]).url


def test_an_auxiliary_result_takes_its_own_unit_and_decimals(builder):
    data = built_in("caliper").to_data()
    data["tests"]["parallelism"]["results"][0] |= {"unit": "µm", "decimals": 1}
    session = caliper_session(builder, version=builder.adopt(Definition.from_data(data)))
    # The means are 99.79667, 99.79667 and 99.78667 mm.
    [finding] = now(session).report.sections[0].tests[0].findings
    assert (finding.value, finding.unit) == ("10.0", "µm")
