"""Giving an instrument its functions, through the pages."""

import html

import pytest

from lab.audit import records, trail
from lab.equipment import services
from lab.equipment.datasheet import DataSheet
from lab.equipment.models import Instrument, Standard
from lab.refusal import Refusal
from tests.calibrator import calibrator, certify
from tests.laboratory import fill_in, form_data

COLUMNS = ("function", "range", "resolution", "tolerance", "band")
# As a spreadsheet gives it, with merged cells.
METER = """
DC voltage | 600,0 mV | 0,1     | 0,5 % + 2 digits |
           | 6 V      | 1 mV    | 0,5 % + 2 digits |
AC voltage | 600 mV   | 0.1 mV  | 1 % + 3 digits   | 45-500 Hz
           |          |         | 2 % + 3 digits   | >500 Hz to 1 kHz
Resistance | 600 Ω    | 0.1     | 0.9 % + 2 digits |
           | 6 kΩ     | 0.001   | 0.9 % + 1 digit  |
DC current | 60 mA    | 0.01 mA | max(1 %; 0.05)   |
           | 6 A      | 0.001   | 1 % + 3 digits   |
Humidity   | 10 to 95 %RH | 0.1 | 3 |
"""


def lines(text):
    return [
        dict(zip(COLUMNS, map(str.strip, line.split("|")), strict=True)) for line in text.split("\n") if line
    ]


@pytest.fixture
def meter(builder):
    return builder.instrument(description="Multimeter", tag="M", unit="V")


@pytest.fixture
def paste(as_metrologist, meter):
    def send(text=METER, **fields):
        fields = (
            {"ranges": lines(text)}
            | ({} if now(meter).main_function else {"name_of_main": "DC voltage"})
            | fields
        )
        return fill_in(as_metrologist, f"/instruments/{meter.pk}/ranges/", **fields)

    return send


def now(record):
    return type(record).objects.get(pk=record.pk)


def edit_url(record, key):
    return f"/instruments/{record.pk}/functions/edit/?function={key}"


def limit(record, key, reading, **settings):
    sheet = DataSheet(now(record).function(key), reading, None, settings)
    return sheet.limits(*sheet.tolerance())[1]


def test_one_paste_gives_a_multimeter_its_functions(paste, meter, as_auditor):
    assert paste().status_code == 302
    functions = now(meter).all_functions
    assert [(f.key, f.unit, [str(r) for r in f.ranges()]) for f in functions] == [
        ("", "V", ["600.0 mV", "6 V"]),
        ("AC voltage", "mV", ["600 mV"]),
        ("Resistance", "Ω", ["600 Ω", "6 kΩ"]),
        ("DC current", "A", ["60 mA", "6 A"]),
        ("Humidity", "%RH", ["95 %RH"]),
    ]
    assert (functions[-1].range_from, functions[-1].range_to) == ("10", "95")
    assert limit(meter, "", 0.5) == pytest.approx(0.0025 + 0.0002)
    assert limit(meter, "AC voltage", 500, f="500 Hz") == pytest.approx(5 + 0.3)
    assert limit(meter, "AC voltage", 500, f="1 kHz") == pytest.approx(10 + 0.3)
    assert limit(meter, "Resistance", 5000) == pytest.approx(45 + 1)
    assert limit(meter, "DC current", 0.001) == pytest.approx(0.00005)
    page = as_auditor.get(meter.get_absolute_url()).text
    assert all(text in page for text in ("6 kΩ", "0.001 kΩ", "&gt; 500 Hz … 1 kHz"))


def test_saving_any_of_its_forms_unchanged_changes_nothing(paste, meter, as_metrologist):
    paste()
    revision = now(meter).revision
    urls = [f"/instruments/{meter.pk}/{page}/" for page in ("ranges", "edit")]
    for url in (*urls, edit_url(meter, ""), edit_url(meter, "AC voltage"), edit_url(meter, "DC current")):
        assert fill_in(as_metrologist, url).status_code == 302
        assert now(meter).revision == revision


@pytest.mark.parametrize(
    ("line", "column", "cause"),
    [
        ("DC voltage | 6 kΩ | 1 | |", "range", "is not in V"),
        ("DC voltage | 6 V | 1 mA | |", "resolution", "cannot be converted"),
        ("DC voltage | 6 V | 0 | |", "resolution", "greater than zero"),
        ("DC voltage | 6 V | 0.001 | 0.09 % + 2 |", "tolerance", "could be digits"),
        ("DC voltage | 6 V | 0.001 | 0.0035 + 0.0005 |", "tolerance", "Say what each number"),
        ("DC voltage | 6 V | | 1 % + 2 digits |", "tolerance", "has no “resolution”"),
        ("DC voltage | 6 V | 0.001 | 1 % | 50", "band", "its unit"),
        ("Resistance | 600 | 0.1 | |", "range", "its unit"),
        ("DC voltage | 6 V | | 1 % |\n | 6000 mV | | 2 % |", "tolerance", "twice"),
    ],
)
def test_a_slip_is_refused_at_its_cell(paste, meter, line, column, cause):
    [(place, fault)] = paste(line).context["form"].fields["ranges"].widget.faults.items()
    assert (place[1], cause in fault) == (column, True)
    assert now(meter).revision == 1


def test_a_data_sheet_may_be_said_to_count_digits(paste, meter):
    paste("DC voltage | 600 mV | 0.1 | ±(0.09 % + 2) |", counts_digits="on")
    assert limit(meter, "", 0.5) == pytest.approx(0.00045 + 0.0002)


def test_the_main_function_is_never_named_by_guessing(paste, meter, as_metrologist):
    assert "name_of_main" in paste(name_of_main="").context["form"].errors
    url = f"/instruments/{meter.pk}/functions/new/"
    depth = {"main_function": "AC voltage", "unit": "V"}
    assert "name_of_main" in fill_in(as_metrologist, url, **depth).context["form"].errors
    assert "has a function" in fill_in(as_metrologist, url, **depth, name_of_main="Tensión alterna").text
    fill_in(as_metrologist, url, **depth, name_of_main="DC voltage", accuracy_class="1.5")
    assert [(f.name, f.accuracy_class) for f in now(meter).all_functions] == [
        ("DC voltage", ""),
        ("AC voltage", "1.5"),
    ]


def test_the_trail_tells_one_line_for_one_figure(paste, meter):
    paste()
    paste(METER.replace("Resistance |", "Resistance | 60 Ω | 0.01 | |\n |"))
    assert trail.history(meter).first().changes == [
        ("functions › Resistance › data sheet › resolution · 60 Ω", "", "0.01")
    ]


def test_ranges_stay_what_they_are_when_a_function_gets_another_prefix(paste, meter, as_metrologist):
    paste()
    assert fill_in(as_metrologist, edit_url(meter, "Resistance"), unit="kΩ").status_code == 302
    assert [(r.top, str(r)) for r in now(meter).function("Resistance").ranges()] == [
        ("0.600", "600 Ω"),
        ("6", "6 kΩ"),
    ]
    assert limit(meter, "Resistance", 0.5) == pytest.approx(0.0045 + 0.0002)
    assert limit(meter, "Resistance", 5) == pytest.approx(0.045 + 0.001)
    assert limit(meter, "Humidity", 50) == 3


def test_a_function_that_is_being_measured_keeps_its_unit(builder, session):
    caliper = now(session.instrument)
    caliper.main_function, caliper.further_functions = "Outside", {"Depth": {"unit": "mm"}}
    services.save_instrument(caliper, by=builder.manager)
    session.stored_plan |= {"sections": {"depth": {"function": "Depth", "unit": "mm"}}}
    records.save(session, by=builder.manager)
    with pytest.raises(Refusal, match=f"the measurement {session.reference} uses it"):
        services.remove_function(now(caliper), "Depth", by=builder.manager)
    caliper.further_functions = {"Depth": {"unit": "in"}}
    with pytest.raises(Refusal, match="is open, in mm"):
        services.save_instrument(caliper, by=builder.manager)


def test_a_function_goes_with_its_lines(paste, meter):
    paste()
    paste(METER.split("Resistance")[0])
    assert list(now(meter).further_functions) == ["AC voltage"]


def test_a_second_window_overwrites_nothing_unseen(paste, meter, as_manager):
    paste()
    ranges, ohms = f"/instruments/{meter.pk}/ranges/", edit_url(meter, "Resistance")
    opened = {url: as_manager.get(url).context["form"] for url in (ranges, ohms)}
    paste(METER.split("Resistance")[0])
    for url, form in opened.items():
        assert "changed this record" in as_manager.post(url, form_data(form)).text
    assert "has been removed" in as_manager.get(ohms, follow=True).text


def test_a_function_in_use_can_be_renamed_but_not_removed_or_made_another_kind(builder, as_metrologist):
    standard = calibrator(builder)
    certificate = certify(builder, standard, 30)
    url = edit_url(standard, "Resistance")
    removed = as_metrologist.post(url.replace("edit", "remove"), follow=True)
    assert "“Resistance” cannot be removed, because the certificate N30 uses it" in html.unescape(
        removed.text
    )
    refused = fill_in(as_metrologist, url, unit="A")
    assert "must stay of its kind" in refused.context["form"].errors["unit"][0]
    assert fill_in(as_metrologist, url, main_function="Ohms", unit="kΩ").status_code == 302
    assert "Ohms" in as_metrologist.get(certificate.get_absolute_url()).text
    fill_in(
        as_metrologist, f"/instruments/{standard.pk}/functions/new/", main_function="Resistance", unit="Ω"
    )
    assert [(f.key, f.name) for f in now(standard).all_functions[2:]] == [
        ("Resistance", "Ohms"),
        ("Resistance 2", "Resistance"),
    ]
    as_metrologist.post(edit_url(standard, "Resistance 2").replace("edit", "remove"))
    assert len(now(standard).all_functions) == 3


def test_specifications_are_said_to_cover_drift_at_once(builder, as_metrologist):
    standard = builder.standard(kind="scale", description="Calibrator", tag="C", unit="V")
    url = edit_url(standard, "")
    assert "must be on the data sheet" in fill_in(as_metrologist, url, specification_covers_drift="on").text
    rows = [
        {"range": "0 to 329.9999 mV", "accuracy": "20 ppm + 1 µV"},
        {"function": "Resistance", "range": "1.1 kΩ", "accuracy": "28 ppm + 2 mΩ"},
    ]
    typed = {"ranges": rows, "name_of_main": "DC voltage", "covers_drift": "on"}
    fill_in(as_metrologist, f"/instruments/{standard.pk}/ranges/", **typed)
    assert [f.specification_covers_drift for f in Standard.objects.get().all_functions] == [True, True]
    refused = fill_in(as_metrologist, f"/instruments/{standard.pk}/edit/", data_sheet=[])
    assert "must be on the data sheet" in refused.context["form"].errors["data_sheet"][0]


def test_a_simple_instruments_form_asks_nothing_about_functions(as_metrologist):
    form = as_metrologist.get("/instruments/new/").context["form"]
    assert not {"main_function", "accuracy_class"} & form.fields.keys()
    assert "band" not in form.fields["data_sheet"].widget.columns
    sheet = [{"name": "resolution", "up_to": "600 mV", "value": "0.1 mV"}]
    fill_in(as_metrologist, "/instruments/new/", description="Meter", tag="M", unit="V", data_sheet=sheet)
    assert Instrument.objects.get().function().ranges()[0].top == "0.600"
