"""An instrument's functions through the API."""

AC = {"name": "tolerance", "value": "1 %", "up_to": "600 mV", "band": "45-500 Hz"}
METER = {
    "customer": None,
    "description": "Multimeter",
    "tag": "M",
    "unit": "V",
    "resolution": "0.001",
    "accuracy_class": "0.5",
    "main_function": "DC voltage",
    "further_functions": [
        {"name": "AC voltage", "unit": "V", "data_sheet": [AC]},
        {"name": "Resistance", "unit": "Ω", "resolution": "0,1"},
    ],
}


def test_the_old_fields_describe_the_main_function(api):
    shown = api("POST", "instruments", METER, expect=201)
    assert (shown["unit"], shown["resolution"], shown["data_sheet"]) == ("V", "0.001", [])
    alternating, ohms = shown["further_functions"]
    assert alternating["data_sheet"] == [
        AC | {"up_to": "0.600", "range_unit": "mV", "unit": "", "band": "45 Hz … 500 Hz"}
    ]
    assert (ohms["key"], ohms["resolution"], shown["accuracy_class"]) == ("Resistance", "0.1", "0.5")
    again = [{name: value for name, value in f.items() if name != "key"} for f in shown["further_functions"]]
    assert api("POST", "instruments", METER | {"further_functions": again}, expect=200) == shown
    assert api("POST", "instruments", {name: METER[name] for name in list(METER)[:4]}, expect=200) == shown
    api("POST", "instruments", METER | {"further_functions": again[:1]}, expect=409)


def test_faults_name_their_function(api):
    wrong = [
        {"name": "AC voltage", "unit": "V", "tolerance": "1 mA", "scale_parts": 21},
        {"name": "", "unit": "V"},
    ]
    faults = api("POST", "instruments", METER | {"main_function": "", "further_functions": wrong}, expect=422)
    places = {f"further_functions.{place}" for place in ("0.tolerance", "0.scale_parts", "1.name")}
    assert faults["fields"].keys() == {"main_function", *places}
