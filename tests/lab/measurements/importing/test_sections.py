"""Importing into sections, and into points that have prefixes."""

import pytest

from lab.documents.tabular.writing import write_xlsx
from lab.stored import to_text
from tests.calibrator import calibrator, certify
from tests.lab.measurements.importing.test_import import confirm, preview  # noqa: F401
from tests.laboratory import form_data
from tests.whole_instruments import METER, meter, procedure

VOLTS = ["1.0001", "1.0002", "1.0001", "10.0003", "10.0004", "10.0003"]
AS_SHOWN = ["1000.1", "1000.2", "1000.1", *VOLTS[3:]]
MILLIVOLTS = [*AS_SHOWN[:3], "10000.3", "10000.4", "10000.3"]
ALTERNATING = ["1.0003", "1.0004", "1.0003", "0.9991", "0.9990", "0.9991"]


@pytest.fixture
def empty(builder):
    """DC voltage at 1000 mV and 10 V, and AC voltage at two frequencies."""
    source = calibrator(builder)
    certify(builder, source, 100)
    return builder.open(meter(builder), builder.adopt(procedure(METER)), {"source": [source]})


def stored(session, name):
    return list(session.readings.filter(name=name).order_by("row", "repeat").values_list("value", flat=True))


@pytest.mark.parametrize(
    ("head", "values", "answer"),
    [
        ("DC voltage (V)", VOLTS, {}),
        ("dcv [mV]", MILLIVOLTS, {}),
        ("Tensión continua", VOLTS, {"bare_numbers": "section"}),
        ("DC voltage", AS_SHOWN, {"bare_numbers": "point"}),
    ],
)
def test_a_column_reaches_each_point_in_its_own_prefix(empty, preview, head, values, answer):  # noqa: F811
    page = preview(empty, "\n".join([head, *values, ""]), **answer)
    assert page.context["suspect_count"] == 0
    shown = [(row[1].text, row[2].text) for row in page.context["preview"].rows]
    assert shown[2:4] == [("1000.1", "mV"), ("10.0003", "V")]
    confirm(page)
    assert stored(empty, "dcv.reading") == VOLTS


def test_a_column_with_no_unit_is_asked_about_and_a_wrong_answer_shows(empty, preview):  # noqa: F811
    page = preview(empty, "\n".join(["DC voltage", *VOLTS, ""]))
    assert "states no unit" in page.context["form"].errors["bare_numbers"][0]
    wrong = page.client.post(page.request["PATH_INFO"], form_data(page.context["form"], bare_numbers="point"))
    assert wrong.context["suspect_count"] == 3
    assert preview(empty, "\n".join(["AC voltage", *ALTERNATING, ""])).context["preview"]


def test_each_sheet_goes_to_the_section_that_it_names(empty, preview):  # noqa: F811
    direct = [["Nominal (mV)", "Reading (V)"], *zip(["1000"] * 3 + ["10000"] * 3, VOLTS, strict=True)]
    sheets = {"AC voltage": [["Reading"], *zip(ALTERNATING)], "DC voltage": direct}
    confirm(preview(empty, write_xlsx(sheets)))
    assert (stored(empty, "dcv.reading"), stored(empty, "acv.reading")) == (VOLTS, ALTERNATING)
    reversed_points = write_xlsx({"DC voltage": [direct[0], *direct[:0:-1]]})
    assert not preview(empty, reversed_points).context["preview"]


def test_a_point_of_another_section_is_refused(empty, preview):  # noqa: F811
    line = {"column": 0, "series": to_text(["acv.reading", "found", ""]), "part": "point:1"}
    page = preview(empty, "1.0003\n1.0004\n1.0003\n", placements=[line])
    assert "“AC voltage: Reading” has no such point" in page.text
    assert "the repeats at AC voltage: 1 V, 50 Hz" in page.text
