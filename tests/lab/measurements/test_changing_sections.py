"""A draft with sections, while its instrument's functions or its procedure's settings change."""

import pytest

from lab.equipment.services import save_instrument
from lab.measurements import services
from lab.measurements.report.printed.report import PrintedReport
from lab.measurements.report.verdicts import overall_verdict
from lab.measurements.report.warnings import cautions
from lab.procedures.planning.sections import applying_to
from lab.procedures.services import keep_plan, plan_for
from lab.refusal import Refusal
from tests.calibrator import calibrator, certify
from tests.laboratory import built_in, fill_in, now
from tests.whole_instruments import AGREED, METER, meter, meter_session, procedure

ALTERNATING = {"unit": "V", "range_to": "20", "resolution": "0.0001", "tolerance": "0.002"}
RENAMED = METER.replace("settings.frequency", "settings.f")
WITH_WIRES = METER.replace('V" }', 'V", settings.wires = "4-wire" }').replace(
    'quantity = "DC voltage"', 'quantity = "DC voltage"\nsettings.wires = { title = "Wires" }'
)
WITHOUT_FREQUENCY = "\n".join(
    "points = [2]" if line.startswith("points = [{ at = 1,") else line
    for line in METER.splitlines()
    if not line.startswith("settings.")
)


@pytest.fixture
def direct_only(builder):
    """Its errors are 130 µV and 321 µV."""
    source = calibrator(builder)
    certify(builder, source, 100)
    instrument, version = meter(builder, further_functions={}), builder.adopt(procedure(METER))
    session = builder.open(instrument, version, {"source": [source]}, **AGREED, agreed_on=builder.days_ago(1))
    builder.type_in(
        session, display="pass", **{"dcv.reading": "1000.1 1000.2 1000.1 10.0003 10.0004 10.0003"}
    )
    return session


def edit(builder, session, **fields):
    instrument = session.instrument
    for name, value in fields.items():
        setattr(instrument, name, value)
    save_instrument(instrument, by=builder.metrologist)


def moved(builder, text):
    session = meter_session(builder)
    builder.adopt(procedure(text))
    return services.move_to_newer_version(session, by=builder.metrologist)


def test_a_function_gained_meanwhile_is_taken_or_left_out_with_a_reason(builder, as_metrologist, direct_only):
    edit(builder, direct_only, further_functions={"AC voltage": ALTERNATING})
    [fault] = now(direct_only).obstacles
    assert "functions have changed" in fault
    fill_in(as_metrologist, f"/measurements/{direct_only.pk}/details/", left_out_because="Not ordered")
    assert now(direct_only).obstacles == []


def test_a_section_is_not_judged_by_the_figures_of_another_quantity(builder, as_metrologist, direct_only):
    edit(builder, direct_only, main_function="AC voltage")
    url = f"/measurements/{direct_only.pk}/details/"
    fill_in(as_metrologist, url, left_out_because="Not ordered")
    [fault] = now(direct_only).obstacles
    assert "“DC voltage” would be judged by the figures of “AC voltage”" in fault

    edit(builder, direct_only, further_functions={"DC voltage": ALTERNATING | {"tolerance": "0.0002"}})
    assert "functions have changed" in now(direct_only).obstacles[0]
    fill_in(as_metrologist, url)
    evaluated = now(direct_only)
    assert (evaluated.obstacles, overall_verdict(evaluated.report)) == ([], "fail")
    assert [e.output.decision.verdict for e in evaluated.report.evaluations] == ["pass", "fail"]


def test_a_renamed_setting_keeps_its_values_and_its_readings(builder):
    evaluated = now(moved(builder, RENAMED))
    assert evaluated.obstacles == []
    assert [p.settings for p in evaluated.report.sections[1].points] == [{"f": "50 Hz"}, {"f": "1 kHz"}]


def test_a_new_setting_must_be_given_and_the_readings_stay(builder, as_metrologist):
    session = moved(builder, WITH_WIRES)
    assert now(session).obstacles == ["The point 1000 mV has no “Wires”. Give it under Points and repeats."]
    url = f"/measurements/{session.pk}/points/"
    points = as_metrologist.get(url).context["form"]["points_dcv"].value()
    assert fill_in(as_metrologist, url, points_dcv=[row | {"wires": "2-wire"} for row in points]).url
    session.refresh_from_db()
    point = session.plan.points[0]
    assert point.settings == {"wires": "2-wire"}
    assert session.readings.filter(name="dcv.reading", row=point.id).count() == 3


def test_readings_do_not_move_to_a_version_that_would_not_print_their_frequency(builder):
    with pytest.raises(Refusal, match="no setting for the point 1 V, 50 Hz"):
        moved(builder, WITHOUT_FREQUENCY)


@pytest.mark.parametrize(
    ("text", "settings"), [(RENAMED, [{"f": "50 Hz"}, {"f": "1 kHz"}]), (WITHOUT_FREQUENCY, [{}])]
)
def test_saved_points_follow_the_settings_of_the_newer_version(builder, text, settings):
    session = meter_session(builder)
    keep_plan(session.instrument, session.version.procedure, session.plan, by=builder.metrologist)
    plan = plan_for(session.instrument, builder.adopt(procedure(text)))
    assert [point.settings for point in plan.points_of("acv")] == settings


def test_a_function_in_a_unit_that_its_section_cannot_use_is_named(builder):
    version, by = builder.adopt(built_in("thermo-hygrometer")), builder.metrologist
    item = meter(builder, main_function="Temperature", unit="°F", further_functions={})
    why = "“Temperature” reads in °F, and the procedure calibrates it only in °C"
    with pytest.raises(Refusal, match=why):
        services.open_session(item, version, by=by)

    item.further_functions = {"Humidity": {"unit": "%RH"}}
    report = now(services.open_session(save_instrument(item, by=by), version, by=by)).report
    assert cautions(report)[0].startswith(why)
    assert PrintedReport(report).left_out == [
        "Not calibrated, since the procedure does not cover it: Temperature."
    ]


@pytest.mark.parametrize("name", ["VAC", "V AC", "Tensión CA", "voltaje ac"])
def test_a_function_is_found_by_its_usual_short_names(builder, name):
    item = meter(builder, main_function="Tensión CC", further_functions={name: ALTERNATING})
    found = applying_to(item, built_in("multimeter"))
    assert {key: section.function_key for key, section in found.items()} == {"dcv": "", "acv": name}


def test_the_bench_says_which_name_would_have_a_function_calibrated(builder, direct_only):
    edit(builder, direct_only, further_functions={"Mains": ALTERNATING, "Capacitance": {"unit": "nF"}})
    [note] = [note for note in cautions(now(direct_only).report) if "is not calibrated" in note]
    assert note.startswith("“Mains” is not calibrated. If it is the procedure's “AC voltage”")
