"""A certificate with a table for each function: typed, corrected, shown and followed over the years."""

import html

import pytest

from lab.equipment import services
from lab.equipment.forms.certified_tables import prefix_of
from lab.equipment.models import Calibration, Standard
from lab.equipment.standards.plausibility import cautions_about
from lab.quality.drift.forecast import forecast_of
from lab.quality.models import Check
from tests.calibrator import calibrator, certify, table
from tests.laboratory import fill_in, form_data

AC, OHMS = prefix_of("AC voltage"), prefix_of("Resistance")


def point(nominal, band="", result="20", U="60"):
    return {"nominal": nominal, "band": band, "result": result, "U": U, "k": "2"}


def alternating(*points):
    return {f"{AC}{name}": "µV" for name in ("result_unit", "uncertainty_unit")} | {
        f"{AC}meaning": "correction",
        f"{AC}points": list(points),
    }


@pytest.fixture
def standard(builder):
    return calibrator(builder)


@pytest.fixture
def paper(builder):
    return {"issuer": "I", "number": "1", "calibrated_on": builder.days_ago(3)}


@pytest.fixture
def enter(standard, paper, as_metrologist):
    def send(**fields):
        methods = {f"{prefix}method": "table" for prefix in ("", AC, OHMS)}
        return fill_in(
            as_metrologist, f"/standards/{standard.pk}/calibrations/new/", **paper | methods | fields
        )

    return send


def test_values_may_carry_prefixes_and_a_function_may_be_left_out(enter, as_auditor):
    saved = enter(**alternating(point("100 mV", "50Hz", "0,002 mV"), point("0.1", "1 kHz")))
    [(key, found)] = Calibration.objects.get().results.tables.items()
    assert (key, [(p.nominal, p.band, p.result) for p in found.points]) == (
        "AC voltage",
        [("0.100", "50 Hz", "2"), ("0.1", "1 kHz", "20")],
    )
    assert "DC voltage: Certificate 1 has no table for it" in as_auditor.get(saved.url).text


@pytest.mark.parametrize(
    ("fields", "field", "cause"),
    [
        (
            alternating(point("1", "1 kHz"), point("1000 mV", "1000 Hz")),
            f"{AC}points",
            "1 · 1000 Hz is in the table twice",
        ),
        (alternating(point("1")) | {f"{AC}result_unit": "mA"}, f"{AC}result_unit", "cannot be converted"),
        (alternating(point("1 kΩ")), f"{AC}points", "Correct the marked cells"),
        (alternating(point("1", result="1 V")), f"{AC}meaning", "look like true values"),
        ({f"{OHMS}points": [point("100")]}, f"{OHMS}meaning", "required"),
        ({}, "__all__", "at least one function"),
    ],
)
def test_a_slip_is_refused_in_its_own_table(enter, fields, field, cause):
    errors = enter(**fields).context["form"].errors
    assert (list(errors), cause in errors[field][0]) == ([field], True)


def test_a_correction_changes_only_what_is_retyped(builder, standard, as_metrologist):
    before = certify(builder, standard, 30)
    url = f"/calibrations/{before.pk}/edit/"
    rows = as_metrologist.get(url).context["form"][f"{AC}points"].value()
    rows[1]["result"] = "-11"
    methods = {f"{prefix}method": "table" for prefix in ("", AC, OHMS)}
    fill_in(as_metrologist, url, reason="Slip", **{f"{AC}points": rows}, **methods)
    before.stored_results["functions"]["AC voltage"]["points"][1]["result"] = "-11"
    assert Calibration.objects.get().stored_results == before.stored_results


def test_a_table_for_a_function_that_was_removed_meanwhile_is_not_lost_unseen(
    builder, standard, paper, as_metrologist
):
    url = f"/standards/{standard.pk}/calibrations/new/"
    data = form_data(as_metrologist.get(url).context["form"], **paper, **alternating(point("1", "50 Hz")))
    services.remove_function(Standard.objects.get(), "AC voltage", by=builder.manager)
    assert "has been removed meanwhile" in as_metrologist.post(url, data).text


def test_warnings_name_their_function(builder, standard):
    slipped = table("V", "µV", (1, "50 Hz", 60_000, 60), (10, "", 1, 60))
    warnings = cautions_about(certify(builder, standard, 30, functions={"AC voltage": slipped}))
    starts = [
        "AC voltage: Some rows",
        "Resistance: Certificate N30 has no",
        "AC voltage: In certificate N30 a corr",
        "AC voltage: One cert",
    ]
    assert [text[: len(start)] for text, start in zip(warnings, starts, strict=True)] == starts


def test_a_change_beyond_a_specification_that_covers_drift_is_pointed_out(builder):
    standard = calibrator(builder, specification_covers_drift=True)
    certify(builder, standard, 400, at_50=-230, at_1k=-260)
    [warning] = cautions_about(certify(builder, standard, 30))  # 250 µV each, against 300 and 200
    assert warning.startswith("AC voltage: At 1 V · 1 kHz it changed by more than its specification")


def test_drift_and_history_keep_frequencies_apart(builder, as_auditor):
    standard = calibrator(builder, drift_limit="25 µV")
    for days, at_50, at_1k in ((1471, 20, -50), (740, 20, -30), (10, 20, -10)):
        certify(builder, standard, days, at_50, at_1k)
    forecast = forecast_of(standard)
    slopes = {point.name: (round(point.trend.slope, 1), point.unit) for point in forecast.points}
    assert slopes["AC voltage · 1 V · 50 Hz"] == (0, "µV")
    assert slopes["AC voltage · 1 V · 1 kHz"] == (10, "µV")
    assert slopes["Resistance · 1000 Ω"] == (0, "mΩ")
    assert [point.name for point in forecast.points if point.leaves_on()] == ["AC voltage · 1 V · 1 kHz"]
    assert as_auditor.get(f"/standards/{standard.pk}/drift/").status_code == 200
    history = as_auditor.get(standard.get_absolute_url(), {"part": "AC voltage · 1 kHz"}).context["history"]
    assert history.parts == ["DC voltage", "AC voltage · 50 Hz", "AC voltage · 1 kHz", "Resistance"]
    assert [cell.text for cell in history.table().rows[0]] == ["1", "−50 ± 40", "−30 ± 40", "−10 ± 40"]


def test_a_check_is_of_one_function_and_setting(builder, standard, as_manager):
    typed = {
        "standard": standard.pk,
        "title": "1 V",
        "unit": "V",
        "every_days": 30,
        "centre": "1",
        "sigma": "0.001",
    }
    assert list(fill_in(as_manager, "/checks/new/", **typed).context["form"].errors) == ["function"]
    url = f"/standards/{standard.pk}/checks/new/"
    fill_in(as_manager, url, **typed, function="=AC voltage", setting="1kHz")
    check = Check.objects.get()
    failed = fill_in(as_manager, f"/checks/{check.pk}/results/new/", reading_1="1.1")
    assert "“1 V (AC voltage · 1 kHz)” failed" in html.unescape(failed.text)
    fill_in(as_manager, f"/checks/{check.pk}/results/new/", reading_1="1")
    fill_in(as_manager, f"/checks/{check.pk}/edit/", title="One volt", function="=", setting="50 Hz")
    assert Check.objects.get().full_title == "One volt (AC voltage · 1 kHz)"
    removed = as_manager.post(
        f"/instruments/{standard.pk}/functions/remove/?function=AC voltage", follow=True
    )
    assert "the check “One volt” uses it" in removed.text
