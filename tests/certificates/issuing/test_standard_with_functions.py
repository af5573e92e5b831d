"""The laboratory calibrates its own standard that has several functions."""

import tomllib

import pytest

from lab.measurements import services
from lab.measurements.report.warnings import cautions
from lab.procedures.format.definition import Definition
from tests.calibrator import calibrator, certify, table
from tests.laboratory import now, outputs
from tests.whole_instruments import METER, meter_session, reference_meter, source_session

pytestmark = pytest.mark.usefixtures("blank_pdf")


def test_each_function_gets_its_table_and_each_row_its_frequency(builder):
    meter = reference_meter(builder)
    tables = builder.issue(meter_session(builder, meter, days_ago=20)).calibration.results.tables
    assert [(key, own.meaning, own.unit) for key, own in tables.items()] == [
        ("", "error", "V"),
        ("AC voltage", "error", "V"),
    ]
    low, _high = tables[""].points
    assert (low.nominal, low.result, low.U) == ("1.000133", "0.000130", "0.000088")
    assert [(p.band, p.nominal, p.result) for p in tables["AC voltage"].points] == [
        ("50 Hz", "1.00033", "0.00031"),
        ("1 kHz", "0.99907", "-0.00092"),
    ]
    # It reads 1.0002 V at 50 Hz and 0.9995 V at 1 kHz, so the source gives 0.99989 V and 1.00042 V.
    assert [output.value for output in outputs(source_session(builder, meter))] == pytest.approx(
        [-0.00011, 0.00042], abs=1e-9
    )


def test_what_its_last_certificate_had_and_this_one_lacks_is_pointed_out(builder):
    meter = reference_meter(builder, Resistance={"unit": "Ω"})
    certificate = certify(builder, meter, 200)
    certificate.stored_results["functions"]["AC voltage"]["points"][2]["band"] = "10 kHz"
    certificate.save()
    warning = "once this certificate replaces the last: AC voltage, 10 kHz | Resistance."
    session = meter_session(builder, meter)
    assert any(warning in text for text in cautions(now(session).report))
    assert list(builder.issue(session).calibration.results.tables) == ["", "AC voltage"]


def version_with(builder, **sections):
    data = tomllib.loads(METER)
    direct = data["sections"]["dcv"]
    data["sections"] = {key: direct | changes for key, changes in sections.items()}
    return builder.adopt(Definition.from_data(data))


def faults_with(builder, **sections):
    session = services.open_session(
        reference_meter(builder), version_with(builder, **sections), by=builder.metrologist
    )
    return " ".join(now(session).faults)


PERCENT = {"name": "e", "title": "Error", "meaning": "error", "unit": "%"}
WIRES = {"settings": {"wires": {"title": "Terminals"}}}


def at(terminals):
    return WIRES | {"title": terminals, "points": [{"at": 1, "settings": {"wires": terminals}}]}


@pytest.mark.parametrize(
    ("sections", "cause"),
    [
        (
            {"dcv": {"model": "e = (V_ind - V_ref) / V_ref", "output": PERCENT}},
            "DC voltage: The result is in %, which gives a standard no correction in V.",
        ),
        ({"dcv": {"points": [{"at": 1, "range": "2 V"}, {"at": 1, "range": "20 V"}]}}, "on one range only"),
        ({"dcv": {}, "rear": {"title": "Rear", "points": [5]}}, "“DC voltage” and “Rear” both calibrate"),
    ],
)
def test_results_that_make_no_table_are_refused_before_submission(builder, sections, cause):
    assert cause in faults_with(builder, **sections)


def test_sections_at_different_settings_share_their_functions_table(builder):
    source = calibrator(builder)
    certify(builder, source, 100, **table("V", "µV", (1, "front", 3, 4), (1, "rear", 53, 4)))
    version = version_with(builder, front=at("front"), rear=at("rear"))
    session = builder.open(reference_meter(builder), version, {"source": [source]})
    readings = dict.fromkeys(["front.reading", "rear.reading"], "1.0001 1.0002 1.0001")
    builder.type_in(session, display="pass", **readings)
    [(key, joined)] = builder.issue(session).calibration.results.tables.items()
    assert (key, [(p.band, p.result) for p in joined.points]) == (
        "",
        [("front", "0.000130"), ("rear", "0.000080")],
    )
