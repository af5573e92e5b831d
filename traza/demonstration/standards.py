"""The invented laboratory's standards, with years of certificates."""

from random import Random

from lab.equipment.models import Standard, Study
from lab.equipment.models.instrument import DataSheetRow
from lab.equipment.services import save_study
from traza.demonstration.builder import INSTITUTE, OUTSIDE_LABORATORY, LabBuilder, by_range, characteristics
from traza.demonstration.whole_standards import standards_for_whole_instruments


def register_standards(builder: LabBuilder) -> dict[str, Standard]:
    scatter = Random(17025)
    standards = [
        _gauge_blocks(builder, scatter),
        _weights(builder, scatter),
        *_thermometry(builder, scatter),
        _pressure_reference(builder, scatter),
        _calibrator(builder, scatter),
        *standards_for_whole_instruments(builder),
    ]
    groups = {
        "Diego": "8.1 8.0 8.1 8.1",
        "Marta": "8.0 8.0 8.1 8.0",
        "Lucía": "8.1 8.1 8.2 8.1",
        "Iker": "8.0 8.1 8.0 8.1",
    }
    study = Study(
        code="thermometers",
        title="Four operators read one thermometer at 8 °C",
        made_on=builder.days_ago(900),
        unit="°C",
        readings=[
            {"group": name, "reading": value} for name, values in groups.items() for value in values.split()
        ],
    )
    save_study(study, by=builder.metrologist)
    return {standard.tag: standard for standard in standards}


def _gauge_blocks(builder: LabBuilder, scatter: Random) -> Standard:
    standard = builder.standard(
        kind="pieces", description="Steel gauge blocks, grade 1", maker="Example Gauges", serial="091204",
        tag="GB-01", unit="mm", interval_months=24, drift_limit="30 nm", drift_distribution="triangular",
        location="Length room",
        data_sheet=[DataSheetRow(name="alpha", value="0.0000108", unit="1/K").to_data()],
    )  # fmt: skip
    sizes = ["2.5", "7.7", "12.9", "17.6", "22.8", "25", "50", "75", "100"]
    start = {size: 0 if size == "100" else scatter.randint(-90, 90) for size in sizes}
    wobble = Random(3650)
    for age, days_ago in enumerate([180, 900, 1620, 2340]):
        points = [
            {
                "nominal": size,
                "result": start[size] + age * round(4 + float(size) / 8) + (age and wobble.randint(-2, 2)),
                "U": 97 if size == "100" else round(52 + float(size) / 3),
                "k": 2,
            }
            for size in sizes
        ]
        builder.certificate(
            standard, INSTITUTE, builder.number("L", days_ago), days_ago,
            meaning="correction", result_unit="nm", uncertainty_unit="nm", points=points,
        )  # fmt: skip
    return standard


def _weights(builder: LabBuilder, scatter: Random) -> Standard:
    standard = builder.standard(
        kind="pieces", description="Weights, OIML class E2", maker="Example Weights", serial="E2-5531",
        tag="WT-01", unit="g", interval_months=24, location="Mass room",
    )  # fmt: skip
    # Marking, nominal value in g, and in mg the maximum permissible error of OIML R 111 and U.
    pieces = [("", 10, 0.06, 0.02), ("20", 20, 0.08, 0.025), ("20*", 20, 0.08, 0.025)]
    pieces += [("", 50, 0.1, 0.03), ("", 100, 0.16, 0.05), ("", 200, 0.3, 0.1)]
    start = [scatter.uniform(-0.3, 0.3) * mpe for *_piece, mpe, _expanded in pieces]
    for age, days_ago in enumerate([260, 980, 1700]):
        points = [
            {
                "label": label,
                "nominal": nominal,
                "result": f"{first + age * mpe / 12:.3f}",
                "U": U,
                "k": 2,
                "mpe": mpe,
            }
            for (label, nominal, mpe, U), first in zip(pieces, start, strict=True)
        ]
        builder.certificate(
            standard, OUTSIDE_LABORATORY, builder.number("M", days_ago), days_ago,
            meaning="correction", result_unit="mg", uncertainty_unit="mg", points=points,
        )  # fmt: skip
    return standard


def _thermometry(builder: LabBuilder, scatter: Random) -> list[Standard]:
    reference = builder.standard(
        kind="scale", description="Reference Pt100 with indicator", maker="Example Thermometry",
        model="RT-1000", serial="77410", tag="TH-01", unit="°C", range_from="-40", range_to="150",
        resolution="0.001", tolerance="±0.05",
    )  # fmt: skip
    for days_ago, lower in [(120, 0), (480, 0.0028), (840, 0.0088), (1200, 0.0112), (1560, 0.0165)]:
        points = [
            {
                "nominal": t,
                "result": f"{0.012 + 0.00021 * t - lower + scatter.gauss(0, 0.0015):.3f}",
                "U": "0.015",
                "k": 2,
            }
            for t in (-40, -20, 0, 30, 60, 90, 120, 150)
        ]
        builder.certificate(
            reference, INSTITUTE, builder.number("T", days_ago), days_ago,
            meaning="correction", method="fit", degree=1, points=points,
        )  # fmt: skip
    working = builder.standard(
        kind="scale", description="Working Pt100 with indicator", maker="Example Thermometry", model="WT-100",
        serial="80233", tag="TH-02", unit="°C", range_from="-20", range_to="40", resolution="0.01",
        drift_limit="0.02 °C", interpolation_limit="0.01 °C",
    )  # fmt: skip
    bath = builder.standard(
        kind="characterised",
        description="Stirred ethanol bath",
        serial="B-2208",
        tag="BA-01",
        unit="°C",
        interval_months=36,
    )
    spans = characteristics(
        [-30, -15, 0, 20, 40],
        stability="0.034 0.027 0.021 0.020 0.024",
        uniformity="0.052 0.040 0.030 0.027 0.033",
    )
    builder.certificate(
        bath, "Meridiana", "CH-BA-01", 1000, meaning="value", method="fit", degree=2, characteristics=spans
    )
    block = builder.standard(
        kind="characterised",
        description="Dry block",
        serial="D-0917",
        tag="DB-01",
        unit="°C",
        interval_months=24,
    )
    spans = characteristics(
        [25, 55, 85, 120], axial="0.05 0.09 0.14 0.21", radial="0.02 0.03 0.03 0.05",
        stability="0.03 0.03 0.04 0.05", loading="0.02 0.03 0.05 0.06",
    )  # fmt: skip
    builder.certificate(
        block, "Meridiana", "CH-DB-01", 712, meaning="value", method="fit", degree=1, characteristics=spans
    )
    return [reference, working, bath, block]


def _pressure_reference(builder: LabBuilder, scatter: Random) -> Standard:
    standard = builder.standard(
        kind="scale", description="Digital pressure reference", maker="Example Pressure", model="DPR-20",
        serial="55102", tag="PR-01", unit="bar", range_from="0", range_to="20", resolution="0.0001",
    )  # fmt: skip
    for age, days_ago in enumerate([75, 435, 795]):
        points = [
            {
                "nominal": p,
                "result": f"{p * (0.00012 - age * 0.00004) + scatter.gauss(0, 0.0001):.4f}",
                "U": f"{0.001 + p / 10_000:.4f}",
                "k": 2,
            }
            for p in range(0, 21, 4)
        ]
        builder.certificate(
            standard, OUTSIDE_LABORATORY, builder.number("P", days_ago), days_ago,
            meaning="error", method="fit", degree=1, points=points,
        )  # fmt: skip
    return standard


def _calibrator(builder: LabBuilder, scatter: Random) -> Standard:
    accuracy = {
        "0.33": "60 ppm + 3 µV",
        "3.3": "50 ppm + 5 µV",
        "33": "50 ppm + 50 µV",
        "330": "100 ppm + 1 mV",
    }
    standard = builder.standard(
        kind="scale", description="Multifunction calibrator", maker="Example Electronics", model="MC-550",
        serial="6120044", tag="EL-01", unit="V", range_from="0", range_to="330", interpolation_limit="10 ppm",
        data_sheet=by_range("accuracy", accuracy),
    )  # fmt: skip
    for days_ago in [200, 560, 920]:
        points = [
            {
                "nominal": volts,
                "result": f"{volts * (1 + scatter.gauss(0, 3e-6)):.8g}",
                "U": f"{volts * 2e-5:.6f}".rstrip("0"),
                "k": 2,
            }
            for volts in (0.1, 1, 10, 100, 300)
        ]
        builder.certificate(
            standard,
            OUTSIDE_LABORATORY,
            builder.number("E", days_ago),
            days_ago,
            meaning="value",
            points=points,
        )
    return standard
