"""The invented laboratory's calibrations with sections, checks or several results."""

from typing import Any

from lab.equipment.models.instrument import DataSheetRow
from lab.procedures.planning.plans import Point
from lab.typed_numbers import in_unit, plain_in_unit
from traza.demonstration.work import Work

# Each function's unit, whether it reads both signs, its tolerance, and its ranges of 6000 counts.
MULTIMETER = {
    "DC voltage": ("V", True, "0.15 % + 2 digits", ["600 mV", "6 V", "60 V", "600 V"]),
    "AC voltage": ("V", False, "1 % + 3 digits", ["6 V", "60 V", "600 V"]),
    "DC current": ("A", True, "1 % + 3 digits", ["60 mA", "600 mA", "6 A"]),
    "AC current": ("A", False, "1.5 % + 3 digits", ["60 mA", "600 mA", "6 A"]),
    "Resistance": ("Ω", False, "0.9 % + 2 digits", ["600 Ω", "6 kΩ", "60 kΩ", "600 kΩ", "6 MΩ"]),
}


def calibrate(work: Work) -> None:
    _caliper(work)
    _thermo_hygrometer(work)
    _digital_gauge(work)
    _transmitter(work)
    _multimeter(work)


def _caliper(work: Work) -> None:
    """Every result passes, and it fails as found for its lock."""
    caliper = work.builder.instrument(
        customer=work.workshop, description="Digital caliper", maker="Example Tools", model="DC-150",
        serial="0079055", tag="CAL-09", unit="mm", range_from="0", range_to="150", resolution="0.01",
        tolerance="±0.03", interval_months=12,
    )  # fmt: skip
    roles = {"blocks": "GB-01", "rings": "RG-01", "depth_blocks": "GB-01"}
    session = work.open(caliper, "caliper-complete", 12, roles, adjustment="The locking screw was replaced.")
    work.builder.type_in(session, temperature="20.1 20.3", warmer_by=0.1)
    parallelism = {"outside.parallelism": "50.00 50.01 50.00 50.00 50.00 50.01 50.01 50.00 50.01"}
    for run in session.runs:
        lock = "fail" if run == "found" else "pass"
        work.builder.type_in(
            session, run, "", jaws="pass", lock=lock, display="pass", zero="pass", **parallelism
        )
        work.fill(session, "outside.reading", lambda x: x * 1.00008, 0.004, 2, run=run)
        work.fill(session, "inside.reading", lambda x: x - 0.012, 0.005, 2, run=run)
        work.fill(session, "depth.reading", lambda x: x + 0.008, 0.005, 2, run=run)
    work.builder.remark(session, "lock", "Its thread is stripped.")
    work.issue(session)


def _thermo_hygrometer(work: Work) -> None:
    humidity = {"unit": "%RH", "range_from": "10", "range_to": "95", "resolution": "0.1", "tolerance": "±3"}
    item = work.builder.instrument(
        customer=work.pharmacy, description="Thermo-hygrometer", maker="Example Loggers", model="TH-2",
        serial="H22-0310", tag="TH-ALM-4", main_function="Temperature", unit="°C", range_from="0",
        range_to="50", resolution="0.1", tolerance="±0.6", further_functions={"Relative humidity": humidity},
        interval_months=12,
    )  # fmt: skip
    roles = {"thermometer": "TH-01", "mirror": "HU-01", "chamber": "CH-01"}
    session = work.open(item, "thermo-hygrometer", 7, roles, sections=["temperature", "dew_point"])
    work.builder.type_in(session, room="22.6 22.9")
    dew_points = {30: 4.51, 50: 12.03, 80: 19.37}
    work.fill(session, "temperature.reference", lambda t: t - 0.02, 0.01, 3)
    work.fill(session, "temperature.reading", lambda t: t + 0.1 + 0.004 * t, 0.05, 1)
    work.fill(session, "dew_point.air", lambda _h: 22.985, 0.01, 3)
    work.fill(session, "dew_point.dew_point", lambda h: dew_points[round(h)], 0.015, 2)
    work.fill(session, "dew_point.reading", lambda h: h + 2.0 - 0.02 * h, 0.08, 1)
    work.issue(session)


def _digital_gauge(work: Work) -> None:
    gauge = work.builder.instrument(
        customer=work.workshop, description="Digital pressure gauge", maker="Example Pressure", model="DG-10",
        serial="DG-50412", tag="MAN-11", unit="bar", range_from="0", range_to="10", resolution="0.001",
        tolerance="0.25 % of span", interval_months=12,
    )  # fmt: skip
    session = work.open(gauge, "pressure-gauge", 11, {"reference": "PR-01"})
    work.builder.type_in(session, temperature="21.4 21.7", height=0.05, fluid_density=860)
    work.fill(session, "rising", lambda p: p * 1.0006, 0.0005, 3)
    work.fill(session, "falling", lambda p: p * 1.0006 + 0.001 + 0.0001 * p * (10 - p), 0.0005, 3)
    work.issue(session)


def _transmitter(work: Work) -> None:
    transmitter = work.builder.instrument(
        customer=work.utility, description="Pressure transmitter", maker="Example Pressure", model="PT-420",
        serial="T-771204", tag="PT-3021", unit="bar", range_from="0", range_to="10",
        tolerance="0.25 % of span", interval_months=12,
    )  # fmt: skip
    agreed = {"decision_rule": "simple", "agreed_by": "Inés Vidal", "agreed_on": work.builder.days_ago(10)}
    session = work.open(transmitter, "transmitter", 8, {"reference": "PR-01", "meter": "EL-03"}, **agreed)
    work.builder.type_in(session, temperature="21.8 22.0")
    work.fill(session, "pressure", lambda p: p + 0.001, 0.0002, 4)
    work.fill(session, "current", lambda p: 4.004 + 1.6018 * p, 0.0008, 3)
    work.issue(session)


def _function(unit: str, is_signed: bool, tolerance: str, ranges: list[str]) -> dict[str, Any]:
    rows = []
    for marked, prefixed in map(str.split, ranges):
        top = plain_in_unit(marked, prefixed, unit)
        step = f"{float(marked) / 6000:g}"
        rows.append(
            DataSheetRow(name="resolution", up_to=top, value=step, unit=prefixed, range_unit=prefixed)
        )
    ends = {"range_from": f"-{top}" if is_signed else "0", "range_to": top}
    return {"unit": unit, "tolerance": tolerance, "data_sheet": [row.to_data() for row in rows], **ends}


def _multimeter(work: Work) -> None:
    functions = {name: _function(*figures) for name, figures in MULTIMETER.items()}
    meter = work.builder.instrument(
        customer=work.workshop, description="Hand-held multimeter", maker="Example Electronics",
        model="HM-600", serial="31550872", tag="DMM-02", main_function="DC voltage", interval_months=12,
        **functions.pop("DC voltage"), further_functions=functions,
    )  # fmt: skip
    session = work.open(meter, "multimeter", 4, {"calibrator": "EL-02"})
    work.builder.type_in(session, temperature="22.8 23.1", humidity="44 46")
    work.builder.type_in(session, display="pass", terminals="pass", battery="pass")
    for key, section in session.sections.items():
        gain = 1.0005 if key == "dcv" else 1 + work.scatter.uniform(-0.004, 0.004)
        typed = [
            _shown(work, point, section.unit, gain) for point in session.plan.points_of(key) for _ in range(3)
        ]
        work.builder.type_in(session, "found", "", **{f"{key}.reading": " ".join(typed)})
    work.issue(session)


def _shown(work: Work, point: Point, unit: str, gain: float) -> str:
    """What the display shows, in its range's unit."""
    nominal, top = (float(in_unit(x, unit, point.shown_in or unit)) for x in (point.nominal, point.range))
    step, gain = top / 6000, gain - 0.003 * ("kHz" in point.settings.get("frequency", ""))
    counts = round(nominal * gain / step + work.scatter.gauss(0, 0.3))
    return f"{counts * step:.{4 - len(f'{top:.0f}')}f}"
