"""A standard with several functions and settings. Expected values are worked by hand."""

from math import sqrt

import pytest

from lab.equipment.datasheet import NoData
from lab.equipment.models import Failure
from lab.equipment.standards import contributions
from lab.equipment.standards.certified_results import CertifiedResults
from lab.equipment.standards.errors_found import ErrorFound
from lab.equipment.standards.references import reference_on
from lab.refusal import Refusal
from tests.calibrator import calibrator, certify, table

AC = "AC voltage"


def at(reference, x, function="", frequency="", **options):
    settings = {"frequency": frequency} if frequency else {}
    seen = reference.at(function, settings, list(settings.values()))
    found = contributions.from_scale(contributions.covering([seen], x, x), x, x, **options)
    return {"correction": found.correction} | {term.name: term.u for term in found.terms}


def micro(**figures):
    return pytest.approx({name: value * 1e-6 for name, value in figures.items()})


@pytest.fixture
def volts(builder):
    standard = calibrator(builder)
    certify(builder, standard, 400, at_50=14, at_1k=-22)
    certify(builder, standard, 30)
    return reference_on(standard, builder.days_ago(0), "V")


def test_each_function_and_frequency_has_its_own_correction_and_drift(builder, volts):
    assert at(volts, 1) == micro(correction=3, certificate=2, drift=5 / sqrt(3))
    assert at(volts, 1, AC, "50 Hz") == micro(correction=20, certificate=30, drift=6 / sqrt(3))
    assert at(volts, 1, AC, "1000 Hz") == micro(correction=-10, certificate=20, drift=12 / sqrt(3))
    ohms = reference_on(volts.standard, builder.days_ago(0), "Ω")
    assert at(ohms, 2000, "Resistance") == pytest.approx(
        {"correction": 0.02, "certificate": 0.004, "interpolation": 0.006 / sqrt(3), "drift": 0.003 / sqrt(3)}
    )


@pytest.mark.parametrize(
    ("x", "function", "frequency", "message"),
    [
        (
            1,
            AC,
            "400 Hz",
            r"N30 of Calibrator CAL \(AC voltage\) has no row at 400 Hz, only at 50 Hz \| 1 kHz",
        ),
        (10, AC, "50 Hz", r"10 V is outside the range of Calibrator CAL \(AC voltage\) · 50 Hz"),
        (1, AC, "", "this point has no setting"),
        (1, "", "50 Hz", "does not say that it holds at 50 Hz"),
        (1, "Capacitance", "", "has no function “Capacitance”"),
    ],
)
def test_a_point_with_no_row_is_refused_by_name(volts, x, function, frequency, message):
    with pytest.raises(Refusal, match=message):
        at(volts, x, function, frequency)


def test_a_function_that_the_certificate_leaves_out_is_refused(builder):
    standard = calibrator(builder)
    certify(builder, standard, 30, functions={})
    with pytest.raises(Refusal, match="has no results for “AC voltage”"):
        reference_on(standard, builder.days_ago(0), "V").at(AC, {"f": "50 Hz"})


@pytest.mark.parametrize("earlier", [{}, {AC: table("V", "µV", (1, "", 0, 60))}])
def test_an_earlier_certificate_without_that_frequency_shows_no_drift(builder, earlier):
    standard = calibrator(builder)
    certify(builder, standard, 400, functions=earlier)
    certify(builder, standard, 30)
    with pytest.raises(NoData, match="50 Hz has no earlier certificate"):
        at(reference_on(standard, builder.days_ago(0), "V"), 1, AC, "50 Hz")


def test_the_narrowest_row_wins_and_one_with_no_frequency_is_not_for_all(builder):
    standard = calibrator(builder, drift_limit="0")
    rows = [(1, "45 Hz … 1 kHz", 7, 2), (1, "50 Hz", 5, 2), (10, "", 9, 2)]
    certify(builder, standard, 30, functions={AC: table("V", "µV", *rows)})
    reference = reference_on(standard, builder.days_ago(0), "V")
    for frequency, correction in (("50 Hz", 5e-6), ("400 Hz", 7e-6)):
        [point] = reference.at(AC, {"f": frequency}).corrections[0].points
        assert point.correction == correction


def test_a_specification_that_covers_drift_is_counted_once(builder):
    standard = calibrator(builder, specification_covers_drift=True)
    certify(builder, standard, 30)
    reference = reference_on(standard, builder.days_ago(0), "V")
    assert at(reference, 1, AC, "50 Hz", specification_counted=True) == micro(correction=20, certificate=30)
    assert at(reference, 1, AC, "50 Hz")["drift"] == pytest.approx(300e-6 / sqrt(3))
    assert at(reference, 1, AC, "1 kHz")["drift"] == pytest.approx(200e-6 / sqrt(3))
    assert "drift" in at(reference, 1, specification_counted=True)


def test_an_error_found_reaches_only_its_function_and_frequency(volts):
    found = CertifiedResults.model_validate(table("V", "µV", (1, "1 kHz", 500, 50)))
    volts.errors_found = [ErrorFound(Failure(pk=1), CertifiedResults.of_tables({AC: found}, "V"))]
    volts.uses_errors_found = True
    assert at(volts, 1, AC, "1 kHz") == micro(correction=500, certificate=25, drift=12 / sqrt(3))
    assert at(volts, 1, AC, "50 Hz")["correction"] == 20e-6
    assert at(volts, 1)["correction"] == 3e-6


def test_a_certificate_of_one_function_is_stored_as_it_always_was():
    stored = table("V", "µV", (1, "", 3, 4))
    assert "functions" not in stored
    assert list(stored["points"][0]) == ["label", "nominal", "result", "U", "k", "dof", "mpe"]
