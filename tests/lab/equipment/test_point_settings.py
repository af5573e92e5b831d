import pytest
from django.utils import translation

from lab.equipment.point_settings import holds, in_words, read_band, read_setting, same_settings, states
from lab.refusal import Refusal


@pytest.mark.parametrize(
    ("typed", "unit", "tidy"),
    [
        ("1000", "Hz", "1000 Hz"),
        ("1kHz", "Hz", "1 kHz"),
        (" 1,5  kHz", "Hz", "1.5 kHz"),
        ("1e3", "Hz", "1000 Hz"),
        ("−20 ºC", "°C", "-20 °C"),
        ("1e-3", "s", "0.001 s"),
        (" 4-wire", "", "4-wire"),
        ("", "Hz", ""),
    ],
)
def test_a_setting_is_tidied(typed, unit, tidy):
    assert read_setting(typed, unit) == tidy


@pytest.mark.parametrize("typed", ["1 V", "fast", "45-65 Hz", "< 50 Hz", "50 Hz; 60 Hz", "1k"])
def test_a_frequency_is_one_number_of_its_kind(typed):
    with pytest.raises(Refusal):
        read_setting(typed, "Hz")


@pytest.mark.parametrize(
    ("typed", "tidy"),
    [
        ("1kHz", "1 kHz"),
        ("1 KHz", "1 KHz"),
        ("45-65 Hz", "45 Hz … 65 Hz"),
        ("45Hz–1kHz", "45 Hz … 1 kHz"),
        ("45 Hz ~ 1 kHz", "45 Hz … 1 kHz"),
        ("45...65 Hz", "45 Hz … 65 Hz"),
        ("de 45 a 65 Hz", "45 Hz … 65 Hz"),
        ("-20 to -10 °C", "-20 °C … -10 °C"),
        ("-20--10 °C", "-20 °C … -10 °C"),
        (">1 kHz to 10 kHz", "> 1 kHz … 10 kHz"),
        ("up to 1 kHz", "≤ 1 kHz"),
        ("1,5 kHz;23 °C; 4-wire;", "1.5 kHz; 23 °C; 4-wire"),
        ("4 hilos", "4 hilos"),
        ("DC", "DC"),
        (" ", ""),
    ],
)
def test_a_band_is_tidied_and_then_stays_as_it_is(typed, tidy):
    assert read_band(typed) == tidy == read_band(tidy)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("1000", "its unit"),
        ("45-65", "its unit"),
        ("1 kHz … 45 Hz", "low end first"),
        ("45-1 kHz", "low end first"),
        ("45 Hz … 1 V", "same kind"),
        ("50 Hz; 60 Hz", "two settings of one kind"),
        ("50/60 Hz", "cannot be read"),
        ("23 C", "several meanings"),
    ],
)
def test_a_bad_band_is_refused_with_its_cause(typed, cause):
    with pytest.raises(Refusal, match=cause):
        read_band(typed)


@pytest.mark.parametrize(
    ("band", "expected"),
    [
        ("", True),
        ("1000 Hz", True),
        ("50 Hz", False),
        ("45 Hz … 1 kHz", True),
        ("1 kHz … 10 kHz", True),
        ("> 1 kHz … 10 kHz", False),
        ("< 1 kHz", False),
        ("≥ 1 kHz", True),
        ("45-65 Hz", False),
        ("1 kHz; 296.15 K", True),
        ("1 kHz; 30 °C", False),
        ("4 Wire", True),
        ("2-wire", False),
        ("1 kHz; 10 V", False),
    ],
)
def test_where_a_band_holds(band, expected):
    assert holds(band, {"frequency": "1 kHz", "air": "23 °C", "leads": "4-wire"}) is expected
    assert holds(band, {}) is (band == "")


def test_settings_are_the_same_in_any_unit():
    assert same_settings({"f": "1 kHz", "t": "23 °C"}, {"t": "23.0 °C", "f": "1000 Hz"})
    assert not same_settings({"f": "1 kHz"}, {"f": "50 Hz"})
    assert not same_settings({"f": "1 kHz"}, {})
    assert not same_settings({"gain": "-10"}, {"gain": "10"})
    assert same_settings({}, {})


def test_a_band_states_a_kind_of_setting():
    assert states("45 Hz … 65 Hz; 23 °C", "1 kHz")
    assert not states("23 °C; 4-wire", "1 kHz")
    assert states("2-wire", "4-wire")


def test_settings_take_the_readers_decimal_mark():
    with translation.override("es"):
        assert in_words({"f": "1.5 kHz", "t": "-2.5 °C", "w": "4-wire"}) == "1,5 kHz; −2,5 °C; 4-wire"
