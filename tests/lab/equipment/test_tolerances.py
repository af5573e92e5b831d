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
    assert DataSheet(METER, -8).limits(text) == pytest.approx(limits)


def test_a_share_of_a_zero_reading_leaves_the_digits():
    assert DataSheet(METER, 0).limits("0.5 % + 2 digits") == (-0.02, 0.02)


@pytest.mark.parametrize("text", ["about right", "2 kg", "0", "+1/-1/+2", "+"])
def test_an_unreadable_tolerance_is_refused(text):
    with pytest.raises((Refusal, BudgetError)):
        DataSheet(METER, 1).limits(text)
