import pytest

from lab.equipment.models import Instrument
from lab.typed_numbers import with_symbols, without_unit
from tests.laboratory import fill_in


@pytest.mark.parametrize(
    ("typed", "unit", "left"),
    [
        ("0,01 mm", "mm", "0,01"),
        ("150mm", "mm", "150"),
        ("1 234,5 g", "g", "1 234,5"),
        ("−20 ºC", "°C", "−20"),
        ("1.2e-3V", "V", "1.2e-3"),
        ("5 um", "µm", "5"),
        ("11.5e-6 1/K", "1/K", "11.5e-6"),
        ("860 kg/m3", "kg/m³", "860"),
        ("45 %", "%", "45"),
    ],
)
def test_a_number_may_carry_its_own_unit(typed, unit, left):
    assert without_unit(typed, unit) == left


@pytest.mark.parametrize(
    ("typed", "unit"),
    [
        ("10 µm", "mm"),
        ("20 K", "°C"),
        ("99.8O", "mm"),
        ("1e3", "mm"),
        ("5 mm 3", "mm"),
        ("5 mm", ""),
        ("5 1", "1"),
    ],
)
def test_anything_else_is_left_for_the_field_to_judge(typed, unit):
    assert without_unit(typed, unit) == typed


def test_a_unit_gets_the_symbols_that_a_keyboard_lacks():
    typed = ["um", "uV/V", "um/m", "ºC", "degC", "1/ºC", "u", "mm", "unknown", ""]
    proper = ["µm", "µV/V", "µm/m", "°C", "°C", "1/°C", "u", "mm", "unknown", ""]
    assert list(map(with_symbols, typed)) == proper


def test_a_form_takes_its_unit_and_names_another(as_metrologist):
    record = {"description": "Caliper", "serial": "1", "unit": "mm", "range_to": "150 mm"}
    refused = fill_in(as_metrologist, "/instruments/new/", **record, resolution="10 µm").context["form"]
    assert list(refused.errors) == ["resolution"]
    assert ("“µm” is not the unit" in refused.errors["resolution"][0], refused["resolution"].value()) == (
        True,
        "10 µm",
    )
    fill_in(as_metrologist, "/instruments/new/", **record, resolution="0'01mm")
    assert Instrument.objects.values_list("resolution", "range_to").get() == ("0.01", "150")
