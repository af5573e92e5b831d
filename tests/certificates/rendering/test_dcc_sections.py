"""Sections, further results, classes, checks and the overall verdict in the DCC."""

import tomllib

from certificates.rendering import dcc
from lab.documents.dcc.reading import read_dcc
from lab.equipment.importing.dcc.forms import choices_for
from tests import whole_instruments
from tests.calibrator import calibrator, certify
from tests.certificates.rendering.test_dcc import snapshot_of
from tests.dcc import NAMES, listed, texts, valid
from tests.whole_instruments import (
    METER,
    SCATTERED,
    graded_session,
    meter,
    meter_session,
    pipette_session,
    reference_meter,
)

UNTOLERANCED = {"unit": "V", "range_to": "20", "resolution": "0.0001"}
OVERALL = "//dcc:statement[contains(@refType, 'traza_overallVerdict')]"
MAIN = "//dcc:quantity[@refType='basic_measurementError' or @refType='traza_correction']"
FURTHER = "//*[@refType='traza_furtherResult']"
POINTS = "//dcc:metaData[contains(@refType, 'traza_pointVerdict')]"


def written(session):
    return valid(dcc.write(snapshot_of(session)))


def test_each_section_is_a_result_with_its_settings_and_ranges(builder):
    root = written(meter_session(builder))
    assert texts(root, "//dcc:measurementResult/dcc:name/*") == ["DC voltage", "AC voltage", "Checks"]
    assert listed(root, "basic_nominalValue") == ["1", "10", "1", "1"]
    assert listed(root, "traza_range") == ["2", "20"]
    assert listed(root, "traza_setting") == ["50", "1000"]
    assert listed(root, "traza_setting", "unitXMLList") == [r"\hertz"]
    assert listed(root, "basic_measurementError")[::3] == ["0.000130", "-0.00092"]
    assert "AC voltage: Range to" in texts(root, "//dcc:itemQuantity/dcc:name/*")
    assert texts(root, f"{OVERALL}/dcc:conformity") == ["pass"]


def test_a_failed_check_fails_its_run(builder):
    session = meter_session(builder, display="fail", adjustment="Display replaced")
    readings = {"dcv.reading": "1000.1 1000.2 1000.1 10 10 10.0001", "acv.reading": "1 1 1.0001 " * 2}
    builder.type_in(session, "left", display="pass", **readings)
    root = written(session)
    assert texts(root, "//dcc:result[@refType='traza_check']//dcc:conformity") == ["fail", "pass"]
    found, left = root.xpath(OVERALL, namespaces=NAMES)
    assert (found.get("refType").split()[1], left.get("refType").split()[1]) == (
        "traza_asFound",
        "traza_asLeft",
    )
    assert texts(found, "dcc:declaration/* | dcc:conformity") == ["Fail. Not met: Display.", "fail"]
    assert texts(left, "dcc:conformity") == ["pass"]


def test_what_is_not_judged_or_not_calibrated_is_stated_and_does_not_pass(builder):
    functions = {"AC voltage": UNTOLERANCED, "Capacitance": {"unit": "nF"}}
    root = written(meter_session(builder, meter(builder, further_functions=functions)))
    assert texts(root, "//dcc:statement/dcc:conformity") == []
    assert texts(root, f"{OVERALL}/dcc:declaration/*")[0].startswith("Not fully judged.")
    assert texts(root, f"{MAIN}//dcc:conformityXMLList") == ["pass pass"]
    assert texts(root, "//*[@refType='traza_notCalibrated']//dcc:content")[0].endswith("Capacitance.")


def test_a_further_result_has_its_own_limit_and_fails_the_point_and_the_class(builder):
    root = written(pipette_session(builder, SCATTERED))
    volume, scatter = root.xpath(FURTHER, namespaces=NAMES)
    # s = 5.4486 µL, so U = 2·s/√10 = 3.4 µL.
    assert texts(volume, ".//si:valueXMLList | .//si:valueExpandedMUXMLList") == ["999.5", "3.4"]
    assert texts(scatter, ".//si:valueXMLList | .//dcc:conformityXMLList") == ["5.4", "fail", "-3", "3"]
    assert texts(root, f"{MAIN}//dcc:conformityXMLList") == ["pass"]
    assert texts(root, f"{POINTS}/dcc:conformityXMLList | {OVERALL}/dcc:conformity") == ["fail", "fail"]
    stated = texts(root, "//*[@refType='traza_class']//*[self::dcc:conformity or self::dcc:charsXMLList]")
    assert stated == ["fail", "A", "B"]


def test_with_no_class_claimed_nothing_passes(builder):
    root = written(pipette_session(builder, SCATTERED, claimed=""))
    assert texts(root, "//dcc:conformity | //dcc:conformityXMLList") == []
    assert texts(root, "//*[@refType='traza_classMet']/dcc:charsXMLList") == ["B", "B"]


def test_every_single_reading_has_its_column_and_none_is_read_back_as_a_table(builder):
    each = {"title": "Each", "value": "reading - V_ref", "limit": "150 µV"}
    xml = dcc.write(snapshot_of(graded_session(builder, results={"each": each})))
    figures = texts(valid(xml), f"{FURTHER}/dcc:quantity//si:valueXMLList | {FURTHER}//dcc:conformityXMLList")
    assert figures == ["0.000097", "0.000197", "0.000097", "fail"]
    assert len(read_dcc(xml).tables) == 1


def rows_read_back(session, standard):
    """With no column of reference values, the user says which column the standard indicates."""
    contents, answers = read_dcc(dcc.write(snapshot_of(session))), {}
    for form in choices_for(contents, standard, {}):
        [place] = [key for key, title in form.fields["place"].choices if title == "Indication"]
        answers |= form.data | {form.add_prefix("place"): place}
    forms = choices_for(contents, standard, answers)
    assert [form.errors for form in forms] == [{}] * len(forms)
    return [
        (form.function.key, form.cleaned_data["meaning"], row.band, row.nominal, row.result)
        for form in forms
        for row in form.points.rows
    ]


def test_it_is_read_back_with_its_functions_and_settings(builder):
    assert rows_read_back(meter_session(builder), reference_meter(builder))[1:] == [
        ("", "error", "", "10.000333", "0.000321"),
        ("AC voltage", "error", "50 Hz", "1.00033", "0.00031"),
        ("AC voltage", "error", "1000 Hz", "0.99907", "-0.00092"),
    ]


def test_sections_of_one_point_stay_apart_and_every_setting_is_read_back(builder):
    data = tomllib.loads(METER)
    data["sections"]["dcv"]["points"] = [1]
    alternating = data["sections"]["acv"]
    alternating["settings"] |= {"air": {"title": "Air", "unit": "°C"}, "input": {"title": "Input"}}
    alternating["points"] = [{"at": 1, "settings": {"frequency": "50", "air": "23", "input": "rear panel"}}]
    # The calibrator is not certified at these settings.
    alternating["inputs"] = alternating["inputs"] | {"V_ref": {"value": "=point"}}
    source = calibrator(builder)
    certify(builder, source, 100)
    version = builder.adopt(whole_instruments.procedure(METER, **data))
    session = builder.open(meter(builder), version, {"source": [source]})
    builder.type_in(session, display="pass", **dict.fromkeys(["dcv.reading", "acv.reading"], "1 1 1.0003"))
    rows = rows_read_back(session, reference_meter(builder))
    assert [row[:3] for row in rows] == [
        ("", "error", ""),
        ("AC voltage", "error", "50 Hz; 23 °C; rear panel"),
    ]
