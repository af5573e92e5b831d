import pytest

from lab.equipment.datasheet import DataSheet
from lab.equipment.models import Instrument
from lab.refusal import Refusal
from uncertainty import BudgetError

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
