"""Sections, settings, prefixes, checks and verdicts over the API."""

import pytest

from tests.calibrator import calibrator, certify
from tests.whole_instruments import METER, SCATTERED, meter, meter_session, pipette_session, procedure


@pytest.fixture
def empty(builder):
    source = calibrator(builder)
    certify(builder, source, 100)
    session = builder.open(meter(builder), builder.adopt(procedure(METER)), {"source": [source]})
    return f"sessions/{session.pk}"


def post(api, path, *readings, expect=200):
    return api("POST", f"{path}/readings", {"readings": readings}, expect=expect)


AT_1000_MV = {"name": "dcv.reading", "point": "1", "repeat": 1}


@pytest.mark.parametrize("sent", ["1.0001", "+1.0001E+0", "1,0001 V", "1000.1 mV"])
def test_a_value_is_in_the_sections_unit_whatever_the_points_prefix(api, empty, sent):
    for _again in range(2):
        [cell] = post(api, empty, AT_1000_MV | {"value": sent, "unit": "V"})["cells"]
        assert (cell["value"], cell["unit"], cell["point"], cell["range"]) == ("1.0001", "V", "1", "2")
    assert "in V" in post(api, empty, AT_1000_MV | {"value": "1000.1", "unit": "mV"}, expect=422)["detail"]


def test_what_was_typed_at_the_bench_states_its_prefix_and_is_replaced_in_volts(api, builder):
    path = f"sessions/{meter_session(builder).pk}"
    cell = next(cell for cell in api.get(f"{path}/readings")["cells"] if cell["name"] == "dcv.reading")
    assert (cell["typed"], cell["value"], cell["unit"]) == ("1000.1 mV", "1.0001", "V")
    correction = AT_1000_MV | {"value": "1.0002", "reason": "Misread"}
    assert "holds “1000.1 mV”" in post(api, path, correction | {"replaces": "1000.1"}, expect=409)["detail"]
    for replaces, value in [("1000.1 mV", "1.0002"), ("1,0002", "1.0003"), ("1.0003", "1.0004")]:
        [cell] = post(api, path, correction | {"replaces": replaces, "value": value})["cells"]
        assert (cell["typed"], cell["value"]) == (f"{value} V", value)


def test_a_cell_is_found_by_its_section_and_settings(api, empty):
    values = {"point": "1", "values": ["0.9991", "0.9990"]}
    assert "dcv.reading, acv.reading" in post(api, empty, values, expect=422)["detail"]
    values["section"] = "acv"
    assert "1 50 Hz (id 3); 1 1 kHz (id 4)" in post(api, empty, values, expect=422)["detail"]
    cells = post(api, empty, values | {"name": "reading", "settings": {"frequency": "1000"}})["cells"]
    assert [(cell["name"], cell["point_id"], cell["settings"]) for cell in cells] == [
        ("acv.reading", 4, {"frequency": "1 kHz"})
    ] * 2
    for wrong in (
        {"settings": {"frequency": "1 V"}},
        {"settings": {"f": "50"}},
        {"point_id": 1},
        {"section": "x"},
    ):
        post(api, empty, values | wrong, expect=422)


def test_every_cells_address_leads_back_to_it_and_a_remark_is_not_awaited(api, empty):
    listed = api.get(f"{empty}/readings")
    assert (len(listed["cells"]), listed["empty"]) == (14, 13)
    keys = ("name", "section", "point", "settings", "range", "label", "repeat", "run", "unit")
    sent = [{key: cell[key] for key in keys} | {"value": "1"} for cell in listed["cells"]]
    answer = post(api, empty, *sent)
    assert (len(answer["cells"]), answer["empty"]) == (14, 0)


def test_a_failed_check_fails_the_item_before_the_work_is_finished(api, empty):
    assert api.get(f"{empty}/results")["overall"] == []
    post(api, empty, {"name": "display", "values": ["fail", "A segment is dead"]})
    results = api.get(f"{empty}/results")
    assert results["overall"] == [{"run": "found", "verdict": "fail", "reasons": ["Not met: Display."]}]
    assert [(c["answer"], c["verdict"], c["remark"]) for c in results["checks"]] == [
        ("Fail", "fail", "A segment is dead")
    ]


def test_the_old_fields_are_the_first_sections(api, builder):
    alternating = {"unit": "mV", "range_to": "20000", "resolution": "0.1"}
    source = calibrator(builder)
    certify(builder, source, 100)
    instrument = meter(builder, further_functions={"AC voltage": alternating})
    path = f"sessions/{builder.open(instrument, builder.adopt(procedure(METER)), {'source': [source]}).pk}"

    def old_fields():
        session, results = api.get(path), api.get(f"{path}/results")
        assert (results["unit"], [p["point"] for p in results["points"]]) == (
            session["unit"],
            session["points"],
        )
        return session["unit"], [point["nominal"] for point in session["points"]], session["repeats"]

    assert old_fields() == ("V", ["1", "10"], {"dcv.reading": 3})
    assert [(s["key"], s["unit"]) for s in api.get(f"{path}/results")["sections"]] == [
        ("dcv", "V"),
        ("acv", "mV"),
    ]
    assert "left_out_because" in api("PATCH", path, {"sections": ["acv"]}, expect=422)["fields"]
    changed = api("PATCH", path, {"sections": ["acv"], "left_out_because": "Not ordered"})
    assert changed["other_sections"] == ["dcv"]
    assert old_fields() == ("mV", ["1000", "1000"], {"acv.reading": 3})
    assert api.get(f"{path}/results")["left_out"] == ["Not calibrated: DC voltage. Reason: Not ordered."]
    post(api, path, AT_1000_MV | {"value": "1"}, expect=422)
    [listed] = api.get("procedures")["items"]
    assert listed["sections"][1]["settings"] == {"frequency": {"title": "Frequency", "unit": "Hz"}}


def test_setting_points_keeps_other_sections_settings_and_prefixes(api, builder):
    path = f"sessions/{meter_session(builder).pk}"
    before = api.get(path)
    as_in_release = [{"nominal": p["nominal"], "range": p["range"]} for p in before["points"]]
    for body in (
        {"points": as_in_release},
        {"points": before["points"]},
        {"section": "acv", "points": [{"nominal": "1"}, {"nominal": "1.0"}]},
    ):
        after = api("PUT", f"{path}/points", body)["sections"]
        assert [[p | {"nominal": float(p["nominal"])} for p in s["points"]] for s in after] == [
            [p | {"nominal": float(p["nominal"])} for p in s["points"]] for s in before["sections"]
        ]

    added = api("PUT", f"{path}/points", {"points": [*as_in_release, {"nominal": "1.5", "range": "2"}]})
    assert (added["points"][2]["nominal"], added["points"][2]["shown_in"]) == ("1.5", "mV")
    swapped = [{"nominal": "1", "settings": {"frequency": f}} for f in ("400", "1000", "50 Hz")]
    points = api("PUT", f"{path}/points", {"section": "acv", "points": swapped})["sections"][1]["points"]
    assert [point["id"] for point in points] == [6, 4, 3]
    body = {"section": "acv", "points": [*swapped, {"nominal": "2"}]}
    assert list(api("PUT", f"{path}/points", body, expect=422)["fields"]) == ["points.3.frequency"]


def test_a_point_does_not_pass_while_a_further_result_fails(api, builder):
    results = api.get(f"sessions/{pipette_session(builder, SCATTERED).pk}/results")
    figures = results["points"][0]["figures"]
    assert (figures["verdict"], figures["main_verdict"], figures["class_met"]) == ("fail", "pass", "B")
    assert [(f["values"], f["U"], f["upper"], f["verdict"]) for f in figures["further"]] == [
        (["999.5"], "3.4", None, None),
        (["5.4"], None, "3", "fail"),
    ]
    assert results["sections"][0]["classes"] == [
        {"run": "found", "claimed": "A", "best": "B", "verdicts": {"A": "fail", "B": "pass"}}
    ]
