"""A calibrator with three functions, whose AC voltage is certified at two frequencies."""

from lab.equipment.standards.certified_results import CertifiedResults

SPECIFICATION = [
    {"name": "accuracy", "up_to": "33", "value": "300 µV", "band": "45 Hz … 65 Hz"},
    {"name": "accuracy", "up_to": "33", "value": "200", "unit": "µV", "band": "> 65 Hz … 10 kHz"},
]


def calibrator(builder, **alternating):
    return builder.standard(
        kind="scale",
        description="Calibrator",
        tag="CAL",
        unit="V",
        main_function="DC voltage",
        drift_limit="5 µV",
        further_functions={
            "AC voltage": {"unit": "V", "data_sheet": SPECIFICATION} | alternating,
            "Resistance": {"unit": "Ω", "drift_limit": "0.003", "interpolation_limit": "0.006"},
        },
    )


def table(unit, small, *rows):
    """Each row is a nominal value, its setting, and its correction and U in the `small` unit."""
    points = [{"nominal": x, "band": band, "result": c, "U": U, "k": 2} for x, band, c, U in rows]
    units = {"unit": unit, "result_unit": small, "uncertainty_unit": small}
    return CertifiedResults.model_validate({"meaning": "correction", "points": points, **units}).to_data()


def certify(builder, standard, days_ago, at_50=20, at_1k=-10, **tables):
    """The corrections are those of 1 V, in µV."""
    alternating = [(1, "50 Hz", at_50, 60), (1, "1 kHz", at_1k, 40), (10, "1 kHz", 80, 400)]
    functions = {
        "AC voltage": table("V", "µV", *alternating),
        "Resistance": table("kΩ", "mΩ", (1, "", 10, 8), (3, "", 30, 8)),
    }
    direct = table("V", "µV", (1, "", 3, 4), (10, "", 12, 20))
    return builder.certificate(
        standard, "NMI", f"N{days_ago}", days_ago, **direct | {"functions": functions} | tables
    )
