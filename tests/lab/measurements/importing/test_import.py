import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from lab.documents.tabular.writing import write_xlsx
from lab.stored import to_text
from tests.laboratory import approved, caliper, comparison, form_data, gauge_block

READING = to_text(["reading", "found", ""])


@pytest.fixture
def empty(builder):
    """Three points of two repeats."""
    standards = {"blocks": [gauge_block(builder)]}
    return builder.open(
        caliper(builder),
        approved(builder, "caliper"),
        standards,
        points=[25, 50, 100],
        repeats={"reading": 2},
    )


@pytest.fixture
def preview(as_metrologist):
    def upload_and_preview(session, content, **changes):
        file = SimpleUploadedFile(
            "bench.dat", content.encode("cp1252") if isinstance(content, str) else content
        )
        page = as_metrologist.post(f"/measurements/{session.pk}/import/", {"file": file}, follow=True)
        return as_metrologist.post(page.request["PATH_INFO"], form_data(page.context["form"], **changes))

    return upload_and_preview


def confirm(response, **changes):
    return response.client.post(
        response.request["PATH_INFO"], form_data(response.context["form"], **changes) | {"import": ""}
    )


def values(session, **which):
    return list(
        session.readings.filter(name="reading", **which)
        .order_by("row", "repeat")
        .values_list("value", flat=True)
    )


@pytest.mark.parametrize(
    "content",
    [
        "Nominal;1.ª lectura;2.ª lectura\n25;25,00;25,01\n50;50,02;50,03\n100;99,90;99,91\n",
        "n,A,B,C\n1,25.00,50.02,99.90\n2,25.01,50.03,99.91\n",
        "25.00\n25.01\n50.02\n50.03\n99.90\n99.91\n",
        "Reading (cm)\n2.500\n2.501\n5.002\n5.003\n9.990\n9.991\n".replace("2.500", "2.500 "),
        write_xlsx(
            {
                "Hoja": [
                    ["Lectura [mm]"],
                    *([word] for word in ["25.00", "25.01", "50.02", "50.03", "99.90", "99.91"]),
                ]
            }
        ),
    ],
    ids=["a row a point", "a column a point", "one column", "another unit", "workbook"],
)
def test_usual_layouts_are_proposed_previewed_and_imported_with_their_digits(empty, preview, content):
    shown = preview(empty, content, **({"mark_0": "decimal"} if "(cm)" in str(content) else {}))
    assert values(empty) == []
    assert confirm(shown).url == empty.get_absolute_url()
    assert values(empty) == ["25.00", "25.01", "50.02", "50.03", "99.90", "99.91"]


def test_row_ranges_go_to_points_and_the_original_is_kept(empty, preview, as_auditor):
    log = "time,length\n" + "".join(
        f"10:0{n},{value}\n" for n, value in enumerate(["3.5", "25.01", "25.02", "OVLD", "50.04", "50.05"])
    )
    ranges = [
        {"column": 0, "first": 3, "last": 4, "part": "point:1"},
        {"column": 0, "first": 5, "part": "point:2"},
    ]
    shown = preview(empty, log, placements=[{"series": READING} | row for row in ranges])
    assert "row 5: OVLD" in shown.text
    confirm(shown)
    assert values(empty) == ["25.01", "25.02", "50.04", "50.05"]
    assert as_auditor.get(empty.originals.get().file.get_absolute_url()).content == log.encode()


def test_columns_named_as_channels_go_to_those_channels(builder, preview):
    scanner = caliper(builder, unit="°C", channels=["T1", "T10"])
    session = builder.open(scanner, approved(builder, "sensors"), {}, points=[30, 40])
    confirm(preview(session, "Reference (°C);T10 (°F);T1 (°C)\n30,01;87,8;30,5\n40,02;105,8;40,5\n"))
    assert (values(session, channel="T1"), values(session, channel="T10")) == (
        ["30.5", "40.5"],
        ["31.0", "41.0"],
    )
    assert session.readings.filter(name="reference").count() == 2


@pytest.mark.parametrize(
    ("content", "parts", "cause"),
    [
        (
            "x\n25.00\n25.01\nOVLD\n50.03\n99.90\n99.91\n",
            ["all"],
            "has 5 numbers in those rows, and they are to fill 6",
        ),
        ("x (kg)\n25.00\n25.01\n", ["point:1"], "kg, which cannot be converted to mm"),
        ("x\n25.00\n25.01\n", ["point:1", "point:1"], "filled twice"),
    ],
)
def test_what_does_not_fit_is_refused_whole(empty, preview, content, parts, cause):
    shown = preview(
        empty, content, placements=[{"column": 0, "series": READING, "part": part} for part in parts]
    )
    assert cause in shown.context["form"].errors["placements"][0]
    confirm(shown)
    assert values(empty) == []


@pytest.mark.parametrize(("answer", "expected"), [("decimal", "25.001"), ("thousands", "25001")])
def test_an_ambiguous_mark_is_asked_about(empty, preview, answer, expected):
    placements = [{"column": 0, "series": READING, "part": "point:1"}]
    asked = preview(empty, "x\ty\n25,001\ta\n25,002\tb\n", placements=placements)
    assert "Say which it is" in asked.context["form"].errors["mark_0"][0]
    previewed = confirm(asked, mark_0=answer)
    assert values(empty) == []
    confirm(previewed)
    assert values(empty)[0] == expected


def test_nothing_is_replaced_that_the_preview_did_not_show(builder, empty, preview):
    shown = preview(empty, "25.00\n25.01\n50.02\n50.03\n99.90\n99.91\n")
    builder.type_in(empty, reading="1 2 3 4 5 6")
    again = confirm(shown)
    assert ("Replaces" in again.text, values(empty)[0]) == (True, "1")
    confirm(again)
    assert empty.readings.get(name="reading", row=1, repeat=0).earlier == [["1", "Imported from bench.dat"]]


def test_a_file_with_no_numbers_is_refused_at_its_field(empty, as_metrologist):
    response = as_metrologist.post(
        f"/measurements/{empty.pk}/import/", {"file": SimpleUploadedFile("a.csv", b"a,b\nc,d\n")}
    )
    assert "no column of numbers" in response.context["form"].errors["file"][0]


def test_nominal_values_are_never_proposed_as_readings(empty, preview):
    assert preview(empty, "Nominal;R1\n25,0;25,01\n50,0;50,03\n100,0;99,91\n").context["preview"] is None
    confirm(preview(empty, "Nominal;R1;R2\n25,0;25,00;25,01\n50,0;50,00;50,03\n100,0;100,00;99,91\n"))
    assert values(empty) == ["25.00", "25.01", "50.00", "50.03", "100.00", "99.91"]


def test_points_in_another_order_are_not_proposed_and_the_preview_flags_them(empty, preview):
    content = "Nominal;R\n100;99,90\n100;99,91\n50;50,02\n50;50,03\n25;25,00\n25;25,01\n"
    assert preview(empty, content).context["preview"] is None
    page = preview(empty, content, placements=[{"column": 1, "series": READING, "part": "all"}])
    assert "Readings that look like slips: 4." in page.text


@pytest.mark.parametrize(
    ("unit", "head", "proposed", "answer", "expected"),
    [
        ("°C", "201 (C)", "°C", "°C", ["50.0", "212.0"]),
        ("°C", "201 (F)", "°F", "°F", ["10.0", "100.0"]),
        ("kg", "Load (grs)", None, "g", ["0.0500", "0.2120"]),
        ("V", "301 (mVDC)", None, None, ["0.0500", "0.2120"]),
        ("kPa", "Pressure bar(g)", None, None, ["5000", "21200"]),
        ("kPa", "Pressure (mbar(g))", None, None, ["5.00", "21.20"]),
        ("N·m", "Torque (daNm)", None, None, ["500", "2120"]),
    ],
)
def test_a_heads_unit_is_read_as_laboratories_write_it(
    builder, preview, unit, head, proposed, answer, expected
):
    session = builder.open(
        caliper(builder, unit=unit), builder.adopt(comparison("error", unit=unit)), {}, points=[1, 2]
    )
    placements = [{"column": 0, "series": READING, "part": "all"}]
    page = preview(session, f"{head}\n50.0\n212.0\n", placements=placements)
    if answer:
        assert (page.context["form"]["unit_0"].value(), page.context["form"].is_valid()) == (
            proposed,
            bool(proposed),
        )
        page = preview(session, f"{head}\n50.0\n212.0\n", placements=placements, unit_0=answer)
    confirm(page)
    assert values(session) == expected
