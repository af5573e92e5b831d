import pytest

from lab.audit import trail
from lab.procedures import services as procedures
from tests import laboratory


@pytest.fixture
def draft(builder):
    """Two channels, two runs, and 100 mm twice."""
    points = [{"nominal": "50"}, {"nominal": "100", "label": "up"}, {"nominal": "100", "label": "down"}]
    instrument, version = (
        laboratory.caliper(builder, channels=["A", "B"]),
        laboratory.approved(builder, "caliper"),
    )
    standards = {"blocks": [laboratory.gauge_block(builder)]}
    return builder.open(
        instrument, version, standards, points=points, repeats={"reading": 2}, adjustment="Zeroed"
    )


def post(api, session, *readings, expect=200):
    return api("POST", f"sessions/{session.pk}/readings", {"readings": readings}, expect=expect)


def observed(session):
    readings = session.readings.exclude(name__in=session.definition.parameters).exclude(run="")
    return list(readings.order_by("pk").values_list("value", flat=True))


AT_50 = {"point": "50", "repeat": 1, "channel": "A", "run": "found"}


def test_the_address_of_every_cell_leads_back_to_that_cell(api, draft):
    cells = api.get(f"sessions/{draft.pk}/readings")["cells"]
    # 4 parameters, 2 temperatures, and in each run the play, 9 for parallelism and 2 channels × 3 points × 2.
    assert len(cells) == 4 + 2 + 2 * (1 + 9 + 12)
    keys = ("name", "point", "label", "row", "repeat", "channel", "run", "unit")
    sent = [{key: cell[key] for key in keys} | {"value": f"{number}.50"} for number, cell in enumerate(cells)]
    assert post(api, draft, *sent)["empty"] == 0
    assert [c["value"] for c in api.get(f"sessions/{draft.pk}/readings")["cells"]] == [
        r["value"] for r in sent
    ]
    cell = {"point": "100,00", "label": "down", "repeat": 2, "channel": "B", "run": "left", "value": "49.50"}
    assert post(api, draft, cell)["cells"][0]["title"] == "Reading 2 at 100 mm (down), B, as left"


def test_what_is_doubtful_is_refused_and_the_rest_of_the_request_with_it(api, draft):
    good = AT_50 | {"repeat": 2, "value": "50.01"}
    for change, field, words in [
        ({"value": 50.0}, "value", "in quotes"),
        ({"value": "5O.00"}, "value", "not a number"),
        ({"value": "\r\n"}, "value", "empty"),
        ({"unit": "in"}, "unit", "in mm"),
        ({"point": "75"}, "point", "no such point"),
        ({"point": "100"}, "point", "100 up"),
        ({"channel": None}, "channel", "A, B"),
        ({"run": None}, "run", "found, left"),
        ({"repeat": None}, "repeat", "from 1 to 2"),
        ({"repeat": 3}, "repeat", "the last is 2"),
        ({"repeat": 2}, "repeat", "two values"),
        ({"name": "readings"}, "name", "parallelism"),
        ({"name": "parallelism", "channel": None, "row": "Tip"}, "point", "does not apply"),
    ]:
        problem = post(api, draft, good, AT_50 | {"value": "50.00"} | change, expect=422)
        assert words in problem["fields"][f"readings.1.{field}"][0]
    assert observed(draft) == []


def test_a_value_keeps_its_zeros_however_the_instrument_writes_it(api, draft):
    post(api, draft, AT_50 | {"values": ["+5.00100E+01\r\n", "49,990"]})
    assert observed(draft) == ["50.0100", "49.990"]


def test_a_reading_is_replaced_only_by_someone_who_has_seen_it_and_says_why(api, draft):
    post(api, draft, AT_50 | {"value": "50,00"})
    other, correction = AT_50 | {"repeat": 2, "value": "50.02"}, AT_50 | {"value": "50.01"}
    for change in (
        {},
        {"reason": "Misread"},
        {"replaces": "50.00"},
        {"replaces": "49.00", "reason": "Misread"},
    ):
        assert list(post(api, draft, other, correction | change, expect=409)["fields"]) == ["readings.1"]
    assert observed(draft) == ["50.00"]
    for _retry in range(2):
        post(api, draft, correction | {"replaces": "50.00", "reason": "Misread"})
    assert draft.readings.get(name="reading").earlier == [["50.00", "Misread"]]
    assert trail.history(draft).first().content["reason"] == "Misread"
    post(api, draft, AT_50 | {"value": "50.00"}, expect=409)  # a late retry of the first request
    post(api, draft, AT_50 | {"value": "", "replaces": "50.01", "reason": "Wrong block"})
    assert observed(draft) == [""]


def test_only_those_authorised_for_the_procedure_may_post(api, builder, draft):
    procedure = draft.version.procedure
    procedure.restricted = True
    procedures.authorise(procedure, [builder.manager], by=builder.manager)
    assert "not authorised" in post(api, draft, AT_50 | {"value": "50.00"}, expect=403)["detail"]
    assert observed(draft) == []


def test_a_value_is_read_as_on_the_bench(api, draft):
    for refused in ("9.9E37", "50 g"):
        post(api, draft, AT_50 | {"value": refused}, expect=422)
    post(api, draft, AT_50 | {"value": "+0050,01 mm"})
    assert observed(draft) == ["50.01"]


def test_an_empty_filter_is_refused(api):
    assert "empty" in str(api("GET", "instruments?serial=", expect=422))
