"""The invented standards that whole instruments need: some with several functions, and settings."""

from collections.abc import Sequence
from random import Random
from typing import Any

from lab.equipment.models import Standard
from lab.equipment.models.instrument import DataSheetRow
from lab.equipment.standards.certified_results import CertifiedResults
from traza.demonstration.builder import INSTITUTE, OUTSIDE_LABORATORY, LabBuilder, characteristics

MAINS, AUDIO = "45 Hz … 65 Hz", "> 65 Hz … 10 kHz"
# Each function's unit, its certified values, their U in ppm, and its specification in each band.
CALIBRATOR: dict[str, tuple[str, Sequence[float], int, dict[str, str]]] = {
    "DC voltage": ("V", (-1000, -100, -10, -1, -0.1, 0, 0.1, 1, 10, 100, 1000), 10, {"": "50 ppm + 5 µV"}),
    "AC voltage": ("V", (0.1, 1, 10, 100, 1000), 80, {MAINS: "300 ppm + 60 µV", AUDIO: "400 ppm + 60 µV"}),
    "DC current": ("A", (-10, -1, -0.1, 0.01, 0.1, 1, 10), 50, {"": "250 ppm + 3 µA"}),
    "AC current": ("A", (0.01, 0.1, 1, 10), 200, {MAINS: "0.06 % + 20 µA", AUDIO: "0.1 % + 20 µA"}),
    "Resistance": ("Ω", (0, 100, 1e3, 1e4, 1e5, 1e6, 1e7), 25, {"": "120 ppm + 15 mΩ"}),
}


def standards_for_whole_instruments(builder: LabBuilder) -> list[Standard]:
    return [_calibrator(builder), _rings(builder), _current_meter(builder), *_hygrometry(builder)]


def _table(unit: str, **results: Any) -> dict[str, Any]:
    units = dict.fromkeys(("unit", "result_unit", "uncertainty_unit"), unit)
    return CertifiedResults.model_validate(units | results).to_data()


def _calibrator(builder: LabBuilder) -> Standard:
    functions = {
        name: {
            "unit": unit,
            "range_from": f"{min(0, *values):.0f}",
            "range_to": f"{max(values):.0f}",
            "interpolation_limit": f"{ppm // 2} ppm",
            "specification_covers_drift": True,
            "data_sheet": [
                DataSheetRow(name="accuracy", value=size, band=band).to_data() for band, size in sizes.items()
            ],
        }
        for name, (unit, values, ppm, sizes) in CALIBRATOR.items()
    }
    standard = builder.standard(
        kind="scale", description="Multi-product calibrator", maker="Example Electronics", model="MP-1000",
        serial="7730915", tag="EL-02", main_function="DC voltage", **functions.pop("DC voltage"),
        further_functions=functions,
    )  # fmt: skip
    scatter = Random(15)
    for days_ago in [150, 510]:
        tables = {name: _certified(scatter, *function) for name, function in CALIBRATOR.items()}
        main, number = tables.pop("DC voltage"), builder.number("E", days_ago)
        builder.certificate(standard, OUTSIDE_LABORATORY, number, days_ago, **main | {"functions": tables})
    return standard


def _certified(
    scatter: Random, unit: str, values: Sequence[float], ppm: int, bands: dict[str, str]
) -> dict[str, Any]:
    least = min(abs(value) for value in values if value)
    points = [
        {
            "nominal": f"{value:.10g}",
            "band": frequency,
            "result": f"{size * scatter.gauss(0, ppm / 2):.2g}",
            "U": f"{size * ppm:.2g}",
            "k": 2,
        }
        for frequency in (["50 Hz", "1 kHz"] if MAINS in bands else [""])
        for value in values
        for size in [max(abs(value), least) * 1e-6]
    ]
    return _table(unit, meaning="correction", points=points)


def _rings(builder: LabBuilder) -> Standard:
    standard = builder.standard(
        kind="pieces", description="Setting rings", maker="Example Gauges", serial="R-2550", tag="RG-01",
        unit="mm", interval_months=36, drift_limit="0.5 µm", location="Length room",
    )  # fmt: skip
    points = [
        {"nominal": 25, "result": "1.2", "U": "0.8", "k": 2},
        {"nominal": 50, "result": "-0.6", "U": "0.9", "k": 2},
    ]
    builder.certificate(
        standard, OUTSIDE_LABORATORY, builder.number("L", 300), 300,
        meaning="correction", result_unit="µm", uncertainty_unit="µm", points=points,
    )  # fmt: skip
    return standard


def _current_meter(builder: LabBuilder) -> Standard:
    standard = builder.standard(
        kind="scale", description="Loop current meter", maker="Example Electronics", model="LM-24",
        serial="40871", tag="EL-03", unit="mA", range_from="0", range_to="24", resolution="0.001",
        drift_limit="0.001", interpolation_limit="0.0005",
    )  # fmt: skip
    corrections = {0: "0.0000", 4: "0.0003", 12: "0.0007", 20: "0.0012", 24: "0.0014"}
    points = [{"nominal": x, "result": c, "U": "0.0012", "k": 2} for x, c in corrections.items()]
    builder.certificate(
        standard, OUTSIDE_LABORATORY, builder.number("E", 95), 95, meaning="correction", points=points
    )
    return standard


def _hygrometry(builder: LabBuilder) -> list[Standard]:
    mirror = builder.standard(
        kind="scale", description="Dew-point mirror", maker="Example Hygrometry", model="DM-4", serial="1180",
        tag="HU-01", unit="°C", range_from="0", range_to="30", resolution="0.01", drift_limit="0.05",
        interpolation_limit="0.02",
    )  # fmt: skip
    corrections = {0: "0.03", 10: "0.02", 20: "-0.01", 30: "-0.03"}
    points = [{"nominal": t, "result": c, "U": "0.10", "k": 2} for t, c in corrections.items()]
    builder.certificate(mirror, INSTITUTE, builder.number("H", 140), 140, meaning="correction", points=points)
    chamber = builder.standard(
        kind="characterised", description="Climatic chamber", serial="K-3304", tag="CH-01", unit="°C",
        interval_months=24,
    )  # fmt: skip
    spans = characteristics(
        [5, 15, 25, 40], stability="0.10 0.08 0.08 0.11", uniformity="0.28 0.21 0.20 0.31"
    )
    builder.certificate(
        chamber, "Meridiana", "CH-CH-01", 220, meaning="value", method="fit", degree=2, characteristics=spans
    )
    return [mirror, chamber]
