import pytest

from lab.equipment.datasheet import DataSheet
from lab.equipment.models import Instrument
from lab.refusal import Refusal
from uncertainty import BudgetError
from uncertainty.sizes import resolve_size

METER = Instrument(unit="V", resolution="0.01", range_from="-10", range_to="40")


@pytest.mark.parametrize(
    ("text", "limits"),
    [
        ("0.02", (-0.02, 0.02)),
        ("±0,02", (-0.02, 0.02)),
        ("+/- 20 mV", (-0.02, 0.02)),
        ("+0.03 / -0.01", (-0.01, 0.03)),
        ("−10 mV/+30 mV", (-0.01, 0.03)),
        ("+0.03/+0.01", (0.01, 0.03)),
        ("+0.03/0", (0, 0.03)),
        ("0/+0.03", (0, 0.03)),
        ("0 / -0,02", (-0.02, 0)),
        ("+0.03/-0", (0, 0.03)),
        ("+0.03 -0.01", (-0.01, 0.03)),
        ("-0.01 +0.03", (-0.01, 0.03)),
        ("+30 mV −10 mV", (-0.01, 0.03)),
        ("+30/-10 mV", (-0.01, 0.03)),
        ("+1 / -0.5 %", (-0.04, 0.08)),
        ("+3e-2", (None, 0.03)),
        ("-0.5 % + 2 digits", (-0.06, None)),
        ("±(0.5% rdg + 2 dgt)", (-0.06, 0.06)),
        ("0.5 %rdg. + 0.05 % rng", (-0.06, 0.06)),
        ("0.5 % of rdg + 2 mV", (-0.042, 0.042)),
        ("0.5 % + 0.02", (-0.06, 0.06)),
        ("+0.05", (None, 0.05)),
        ("-0.05", (-0.05, None)),
        ("0.5 % of reading + 2 digits", (-0.06, 0.06)),
        ("±(0,5 % lectura + 2 dígitos)", (-0.06, 0.06)),
        ("0.5% + 2d", (-0.06, 0.06)),
        ("0.25 % FS", (-0.1, 0.1)),
        ("0.1 % of reading + 0.1 % of range", (-0.048, 0.048)),
        ("1 % of span", (-0.5, 0.5)),
        ("1 % del intervalo de medida", (-0.5, 0.5)),
    ],
)
def test_a_tolerance_at_minus_8_volts(text, limits):
    assert DataSheet(METER.function(), -8).limits(text) == pytest.approx(limits)


def test_a_share_of_a_zero_reading_leaves_the_digits():
    assert DataSheet(METER.function(), 0).limits("0.5 % + 2 digits") == (-0.02, 0.02)


@pytest.mark.parametrize("text", ["about right", "2 kg", "0", "+1/-1/+2", "+", "0/0", "0.03/-0.01"])
def test_an_unreadable_tolerance_is_refused(text):
    with pytest.raises((Refusal, BudgetError)):
        DataSheet(METER.function(), 1).limits(text)


@pytest.mark.parametrize("text", ["±(0.09 % + 2)", "2 + 0.09 % rdg", "+50 ppm + 3", "20 µV/V + 2"])
def test_a_whole_number_beside_a_share_could_be_digits(text):
    with pytest.raises(Refusal, match="could be digits"):
        DataSheet(METER.function(), 1).limits(text)


@pytest.mark.parametrize(
    ("value", "unit", "limits"),
    [
        ("20", "mV", (-0.02, 0.02)),
        ("+30 / -10", "mV", (-0.01, 0.03)),
        ("±(0.5 % + 2)", "mV", (-0.042, 0.042)),
        ("20 mV", "mV", (-0.02, 0.02)),
        ("0.5", "%", (-0.04, 0.04)),
    ],
)
def test_a_rows_plain_numbers_are_in_its_unit(value, unit, limits):
    rows = [{"name": "Tolerancia", "up_to": "", "value": value, "unit": unit}]
    sheet = DataSheet(Instrument(unit="V", tolerance="1", data_sheet=rows).function(), 8)
    assert sheet.limits(*sheet.tolerance()) == pytest.approx(limits)


def test_a_share_in_a_row_with_another_unit_is_of_the_same_reading():
    rows = [{"name": "accuracy", "up_to": "", "value": "20 ppm + 5", "unit": "µV"}]
    assert DataSheet(Instrument(unit="V", data_sheet=rows).function(), 10).figure("accuracy") == (
        0.000205,
        "V",
    )


@pytest.mark.parametrize(
    "text",
    [
        "the greater of 1.5 °C and 0.4 %",
        "±1.5 °C or ±0.4 %, whichever is greater",
        "+/-1.5 °C or +/-0.4% (whichever is larger)",
        "±(1.5 K or 0.4 % of reading), whichever is greater",
        "El mayor de 1,5 °C y 0,4 %",
        "1,5 °C o 0,4 % de la lectura, lo que sea mayor",
        "max(1,5; 0,4 %)",
        "±máx(1.5 °C, 0.4 %)",
        "the greatest of 1 °C, 1500 mK and 0.4 %",
    ],
)
def test_the_greater_of_two_sizes(text):
    """Class 1 of a type K thermocouple, in IEC 60584-1: the share takes over at 375 °C."""
    thermocouple = Instrument(unit="°C").function()
    for reading, limit in ((0, 1.5), (100, 1.5), (1000, 4)):
        assert DataSheet(thermocouple, reading).limits(text) == pytest.approx((-limit, limit))
        assert resolve_size(text, estimate=reading, unit="°C") == pytest.approx(limit)


@pytest.mark.parametrize(
    ("text", "unit", "limits"),
    [
        ("the greater of 5 digits and 0.1 % FS", "", (-0.05, 0.05)),
        ("max(20 mV; 0.5 %) + 1 digit", "", (-0.05, 0.05)),
        ("max(60; 0.5 %)", "mV", (-0.06, 0.06)),
        ("+max(20 mV; 0.5 %) / -10 mV", "", (-0.01, 0.04)),
    ],
)
def test_the_greater_of_goes_with_the_rest_of_the_notation(text, unit, limits):
    assert DataSheet(METER.function(), -8).limits(text, unit) == pytest.approx(limits)


@pytest.mark.parametrize("text", ["max(1 V)", "the greater of 1 V and", "1 V or 2 %", "max(1 V; 2 kg)"])
def test_an_incomplete_choice_of_sizes_is_refused(text):
    with pytest.raises(BudgetError):
        DataSheet(METER.function(), 1).limits(text)
