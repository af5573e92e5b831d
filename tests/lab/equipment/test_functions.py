import pytest

from lab.equipment.datasheet import DataSheet, NoData
from lab.equipment.functions import find_function
from lab.equipment.models import Instrument
from lab.refusal import Refusal


def row(name, up_to, value, band="", range_unit=""):
    return {"name": name, "up_to": up_to, "value": value, "band": band, "range_unit": range_unit}


ALTERNATING = [
    row("resolution", "6", "0.001"),
    row("resolution", "0.6", "0.1 mV", range_unit="mV"),
    row("tolerance", "0.6", "1 % + 3 digits", "45 Hz … 500 Hz"),
    row("tolerance", "6", "2 % + 3 digits", "45 Hz … 1 kHz"),
    row("tolerance", "6", "0.5 % + 3 digits", "45 Hz … 65 Hz"),
]
METER = Instrument(
    description="Multimeter",
    tag="M",
    unit="V",
    resolution="0.01",
    main_function="DC voltage",
    further_functions={
        "AC volts": {"name": "Tensión alterna", "unit": "V", "data_sheet": ALTERNATING},
        "resistance": {"unit": "Ω", "range_to": "6000", "accuracy_class": "0.5"},
    },
)


def test_the_records_own_figures_are_its_main_function():
    main, _alternating, ohms = METER.all_functions
    assert (main.key, main.name, main.resolution, str(main)) == ("", "DC voltage", "0.01", "Multimeter M")
    assert (ohms.unit, ohms.resolution, ohms.accuracy_class) == ("Ω", "", "0.5")
    assert (ohms.identifier, str(ohms)) == ("M (resistance)", "Multimeter M (resistance)")
    with pytest.raises(Refusal, match="Multimeter M has no function “depth”"):
        METER.function("depth")


@pytest.mark.parametrize(
    ("names", "key"),
    [
        (["AC voltage"], "AC volts"),
        (["TENSION ALTERNA"], "AC volts"),
        (["depth", "Resistencia", "DC voltage"], "resistance"),
        (["tensión continua"], ""),
        (["depth", ""], None),
    ],
)
def test_a_function_is_found_by_name_in_either_language(names, key):
    assert getattr(find_function(METER, names), "key", None) == key


def test_ranges_ascend_and_keep_their_prefixes():
    ranges = METER.function("AC volts").ranges()
    assert [(r.top, r.unit, str(r)) for r in ranges] == [("0.6", "mV", "600 mV"), ("6", "V", "6 V")]


@pytest.mark.parametrize(
    ("reading", "selected", "frequency", "limit"),
    [(0.5, None, "50 Hz", 0.0053), (0.5, 6, "50 Hz", 0.0055), (5, None, "1 kHz", 0.103)],
)
def test_the_narrowest_row_that_holds_gives_the_tolerance(reading, selected, frequency, limit):
    sheet = DataSheet(METER.function("AC volts"), reading, selected, {"frequency": frequency})
    assert sheet.limits(*sheet.tolerance()) == pytest.approx((-limit, limit))


def test_a_higher_range_does_not_stand_in_at_a_frequency_that_the_range_in_use_lacks():
    sheet = DataSheet(METER.function("AC volts"), 0.5, None, {"frequency": "1 kHz"})
    assert sheet.tolerance() == ("", "")
    with pytest.raises(NoData, match=r"\(Tensión alterna\) · 1 kHz has no “tolerance”"):
        sheet.figure("tolerance")
