"""Moving records in, through the pages."""

import html
import re
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from lab.audit.models import Event
from lab.documents.tabular import read_sheets
from lab.documents.tabular.writing import write_csv, write_xlsx
from lab.equipment import services
from lab.equipment.importing import dates
from lab.equipment.models import Calibration, Customer, Instrument
from lab.refusal import Refusal
from tests import laboratory


class Visit:
    """Uploads a file, and then sends the dry-run page back as a browser would."""

    def __init__(self, client, route, content, *arguments):
        self.client, self.url = client, reverse(route, args=arguments)
        content = content.encode() if isinstance(content, str) else content
        self.page = client.post(self.url, {"file": SimpleUploadedFile("list.csv", content)})

    def data(self, **changes):
        context = self.page.context
        sections = context["details"].layout() if context["details"] else []
        shown = [*context["mapping"], *(field for _, fields in sections for field in fields)]
        data = {f.name: f.value() for f in shown if f.value() is not None and f.value() is not False}
        return data | {"source": context["source"].packed, **changes}

    def check(self, **changes):
        self.page = self.client.post(self.url, self.data(**changes))
        return self

    def press_import(self, **changes):
        [fingerprint] = re.findall(r'name="import" value="(\w+)"', self.page.text)
        return self.client.post(self.url, self.data(**changes) | {"import": fingerprint})

    @property
    def text(self):
        return html.unescape(self.page.text)

    @property
    def is_ready(self):
        return 'name="import"' in self.page.text

    @property
    def faults(self):
        return [tuple(cell.text for cell in row) for row in self.page.context["faults"].rows]


@pytest.fixture
def customers(as_metrologist):
    return lambda content: Visit(as_metrologist, "customer_import", content)


@pytest.fixture
def instruments(as_metrologist, builder):
    laboratory.customer(builder)
    return lambda content: Visit(as_metrologist, "instrument_import", content)


@pytest.fixture
def certificate(as_metrologist, builder):
    def upload(content, kind="pieces", unit="mm"):
        standard = builder.standard(
            kind=kind, description="Standard", tag="S-1", unit=unit, interval_months=12
        )
        return Visit(as_metrologist, "calibration_import", content, standard.pk)

    return upload


TWO = "Name,Address\nAcme,Leeds\nBolt,York\n"
PAPER = {"issuer": "Institute", "number": "L-17", "calibrated_on": "2024-02-03"}
BLOCKS = (
    "Certificado L-17\n\nValor nominal (mm);Corrección (µm);U (nm);k\n10;−0,020;±60;2\n100;0,150;97;2,0\n"
)


def test_a_dry_run_stores_nothing_and_the_import_stores_all(customers):
    events = Event.objects.count()
    visit = customers(
        "Clientes 2026\n\nRAZÓN SOCIAL;Dirección;C.P.;Población;Teléfono;Notas\n"
        "Talleres Muñoz;Mayor, 5;08001;Barcelona;0034 93;paga tarde\n".encode("cp1252")
    )
    assert (Customer.objects.count(), Event.objects.count()) == (0, events)
    assert "Columns that are not imported: F · Notas." in visit.text
    assert visit.press_import().url == reverse("customers")
    assert list(Customer.objects.values_list("name", "address", "telephone", "decision_rule")) == [
        ("Talleres Muñoz", "Mayor, 5\n08001 Barcelona", "0034 93", "")
    ]


def test_errors_are_told_by_row_and_nothing_is_imported(customers, builder):
    laboratory.customer(builder)
    visit = customers("Name,Address,Email\nA,x,\nB,,\n\nC,x,nope\na,y,\ntalleres munoz,x,\nD,x,,more\n")
    assert [fault[:2] for fault in visit.faults] == [
        (3, "B · Address"),
        (5, "C · E-mail"),
        (6, "A · Name"),
        (7, "A · Name"),
        (8, ""),
    ]
    assert not visit.check(**{"import": visit.page.context["run"].fingerprint}).is_ready
    assert Customer.objects.count() == 1


def test_a_refusal_half_way_undoes_the_rows_before_it(customers, monkeypatch):
    save = services.save_customer

    def refuse_the_second(customer, by):
        if customer.name == "Bolt":
            raise Refusal("Not this one.")
        return save(customer, by=by)

    monkeypatch.setattr(services, "save_customer", refuse_the_second)
    assert "Not this one." in customers(TWO).press_import().text
    assert Customer.objects.count() == 0


def test_a_double_click_imports_once(customers):
    visit = customers(TWO)
    assert [visit.press_import().status_code for _ in range(2)] == [302, 302]
    assert Customer.objects.count() == 2


def test_a_long_list_is_shown_whole_with_most_of_it_folded(customers):
    shown, folded = customers("Name,Address\n" + "".join(f"C{n}x,Leeds\n" for n in range(1, 31))).text.split(
        "<details>"
    )
    assert ("C20x" in shown, "C21x" in shown, "C21x" in folded, "C30x" in folded) == (True, False, True, True)


def test_the_user_can_correct_the_mapping(customers):
    visit = customers("Who,Where\nAcme,Leeds\n")
    assert "Choose the column that holds “Name”." in visit.text
    assert "Only one column can be “Name”." in visit.check(column_0="name", column_1="name").text
    visit.check(column_1="address").press_import()
    assert Customer.objects.get().address == "Leeds"


def test_only_what_the_dry_run_showed_is_imported(customers):
    page = customers(TWO).press_import(column_0="address", column_1="name")
    assert "Your changes alter what would be imported" in page.text
    assert Customer.objects.count() == 0


def test_the_sheet_and_the_rows_can_be_chosen(customers):
    book = write_xlsx(
        {"Notes": [["Acme", "Leeds"], ["Total", 1]], "List": [["Name", "Address"], ["B", "York"]]}
    )
    visit = customers(book)
    assert visit.is_ready
    visit.check(sheet=0).check(head_row=0, last_row=1).check(column_0="name", column_1="address")
    assert "Rows that are not imported: 2." in visit.text
    visit.press_import()
    assert Customer.objects.get().name == "Acme"


def test_exported_text_comes_back_as_it_was(customers):
    customers(write_csv([["Name", "Address", "Phone"], ["=A", "<b>x</b>", "+34 91"]])).press_import()
    assert list(Customer.objects.values_list("name", "address", "telephone")) == [
        ("=A", "<b>x</b>", "+34 91")
    ]


def test_instruments_in_spanish(instruments):
    visit = instruments(
        "Cliente;Descripción;Marca;Nº de serie;Rango;Resolución;Tolerancia (µm);Periodicidad;"
        "Última calibración;Estado\n"
        "TALLERES MUNOZ;Pie de rey;Acme;007;0-150 mm;0,010;±20;1 año;28/02/2024;Fuera de servicio\n"
    )
    visit.press_import()
    one = Instrument.objects.get()
    assert (one.customer.name, one.maker, one.serial, one.status) == (
        "Talleres Muñoz",
        "Acme",
        "007",
        "out_of_service",
    )
    assert (one.unit, one.range_from, one.range_to, one.resolution) == ("mm", "0", "150", "0.010")
    assert (one.tolerance, one.interval_months, one.due_on) == ("±20 µm", 12, date(2025, 2, 28))


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("-20 a 80 °C", ("-20", "80")),
        ("-80…-20", ("-80", "-20")),
        ("(0,5 - 1,5) °C", ("0.5", "1.5")),
        ("-80 - -20", ("-80", "-20")),
    ],
)
def test_a_range_in_one_cell(instruments, text, ends):
    instruments(f"Owner;Name;Tag;Unit;Range\nOwn;Probe;T1;°C;{text}\n").press_import()
    assert Instrument.objects.values_list("range_from", "range_to").get() == ends


@pytest.mark.parametrize(
    ("head", "cell", "told"),
    [
        ("Resolution (µm)", "10", "gives this in µm, but it would be saved in mm"),
        ("Resolution", "0.O1", "is not a number"),
        ("Serial number", "1,23457E+11", "has rounded this"),
        ("Interval (days)", "365", "whole number of months"),
        ("Last calibrated", "45000", "is not a date"),
        ("Last calibrated", "2999-01-01", "in the future"),
        ("Status", "lost", "is not one of"),
        ("Model", "#REF!", "error of the spreadsheet"),
        ("Range", "150", "is not a range"),
    ],
)
def test_a_doubtful_cell_is_an_error_of_its_row(instruments, head, cell, told):
    [(row, column, fault)] = instruments(f"Owner;Name;Tag;Unit;{head}\nOwn;Caliper;C1;mm;{cell}\n").faults
    assert (row, column[0]) == (2, "E")
    assert told in fault


def test_twins_and_unknown_customers_are_refused(instruments):
    faults = instruments("Owner,Name,Tag,Unit\nOwn,A,c1,mm\nOwn,B,C1,mm\nNobody,C,C2,mm\n").faults
    assert faults[0] == (3, "C · Tag", "Row 2 has the same.")
    assert faults[1][:2] == (4, "A · Customer")


def test_an_owner_is_never_assumed(instruments):
    visit = instruments("Name,Tag,Unit\nCaliper,C1,mm\n")
    assert not visit.is_ready
    visit.check(owner=Customer.objects.get().pk).press_import()
    assert Instrument.objects.get().customer.name == "Talleres Muñoz"


@pytest.mark.parametrize(
    ("head", "cell", "answer", "field", "value"),
    [
        ("Last calibrated", "03/02/2024", "dmy", "calibrated_on", date(2024, 2, 3)),
        ("Last calibrated", "03/02/2024", "mdy", "calibrated_on", date(2024, 3, 2)),
        ("Range to", "1.000", "thousands", "range_to", "1000"),
        ("Range to", "1.000", "decimal", "range_to", "1.000"),
        ("Tolerance", "±1,500", "thousands", "tolerance", "±1500"),
    ],
)
def test_an_ambiguous_date_or_number_is_asked_about(instruments, head, cell, answer, field, value):
    visit = instruments(f"Owner;Name;Tag;Unit;{head}\nOwn;Scale;B1;g;{cell}\n")
    assert not visit.is_ready
    assert "in column E written?" in visit.text
    visit.check(answer_E=answer).press_import()
    assert getattr(Instrument.objects.get(), field) == value


@pytest.mark.parametrize(
    "text", ["2024-02-03", "2024-02-03 10:30:00", "3 de febrero de 2024", "Feb 3, 2024", "03-feb-24"]
)
def test_some_dates_have_one_reading(text):
    assert {dates.read_date(text, order) for order in dates.ORDERS} == {date(2024, 2, 3)}


def test_one_date_settles_its_column_unless_another_contradicts_it():
    assert dates.possible_orders(["03/02/2024", "13/02/2024"]) == ["dmy"]
    assert len(dates.possible_orders(["13/02/2024", "02/13/2024"])) > 1


def test_a_serial_held_as_a_number_is_pointed_out(instruments):
    rows = [
        ["Owner", "Name", "Serial", "Unit", "Max"],
        ["Own", "A", 7, "g", Decimal("1.000")],
        ["Own", "B", "008", "g"],
    ]
    visit = instruments(write_xlsx({"A": rows}))
    assert "Column C holds numbers and not text in row 2," in visit.text
    visit.press_import()
    assert set(Instrument.objects.values_list("serial", "range_to")) == {("7", "1.000"), ("008", "")}


def test_a_certificate_needs_its_meaning_even_if_the_head_names_it(certificate):
    visit = certificate(BLOCKS).check(**PAPER)
    assert list(visit.page.context["details"].errors) == ["meaning"]
    assert "Check the sign." in visit.check(meaning="error").text
    visit.check(meaning="correction")
    assert Calibration.objects.count() == 0
    pages = [visit.press_import(upload=SimpleUploadedFile("L-17.pdf", b"%PDF")) for _ in range(2)]
    saved = Calibration.objects.get()
    results = saved.results
    assert (pages[0].url, saved.scan.name, saved.due_on) == (
        saved.get_absolute_url(),
        "L-17.pdf",
        date(2025, 2, 3),
    )
    assert (results.meaning, results.unit, results.result_unit) == ("correction", "mm", "µm")
    assert [(p.nominal, p.result, p.U, p.k) for p in results.points] == [
        ("10", "-0.020", "60", "2"),
        ("100", "0.150", "97", "2.0"),
    ]
    assert results.uncertainty_unit == "nm"


def test_a_certificates_errors_are_told_by_row_of_the_file(certificate):
    visit = certificate("Nominal,Error,U,k\n\n10,0.1,0,2\n20,x,0.1,2\n10.0,0.1,0.1,2\n30,0.1 µm,0.1,2\n")
    faults = visit.check(result_unit="mm").faults
    assert [fault[:2] for fault in faults] == [
        (3, "C · U"),
        (4, "B · Result"),
        (5, "A · Nominal value"),
        (6, "B · Result"),
    ]


def test_the_dry_run_shows_what_the_service_would_refuse(certificate):
    visit = certificate(BLOCKS).check(**PAPER | {"calibrated_on": "2999-01-01"}, meaning="correction")
    assert "This date is in the future." in visit.text
    assert not visit.is_ready


def test_k_is_asked_for_when_the_file_has_none(certificate):
    visit = certificate("Indication;Error;U\n°C;K;mK\n0;0,01;20\n100;0,03;25\n", "scale", "°C")
    assert not visit.check(**PAPER, meaning="error").is_ready
    visit.check(k="2").press_import()
    results = Calibration.objects.get().results
    assert (results.result_unit, results.uncertainty_unit, [p.k for p in results.points]) == (
        "K",
        "mK",
        ["2", "2"],
    )


def test_two_columns_of_results_are_left_to_the_user(certificate):
    assert (
        "Choose the column that holds “Result”." in certificate("Nominal,Error,Correction,U\n1,2,-2,1\n").text
    )


def test_a_characterisation(certificate):
    visit = certificate(
        "Característica;Consigna;Valor\nstability;20;0,01\nstability;80;0,02\n", "characterised", "°C"
    )
    assert not visit.check(**PAPER, method="table").is_ready
    assert list(visit.page.context["details"].errors) == ["result_unit"]
    visit.check(result_unit="K").press_import()
    assert [(c.at, c.value) for c in Calibration.objects.get().results.characteristics] == [
        ("20", "0.01"),
        ("80", "0.02"),
    ]


@pytest.mark.parametrize("route", ["customer_import", "instrument_import"])
def test_every_head_of_a_template_is_recognised(as_metrologist, route):
    [sheet] = read_sheets(as_metrologist.get(reverse(route) + "?template").content)
    [heads] = sheet.rows
    mapping = Visit(as_metrologist, route, write_csv([heads, ["x"] * len(heads)])).page.context["mapping"]
    assert [str(column.target.label) for column in mapping.columns] == heads


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ("%PDF-1.7 scan", "not a table"),
        ("Name,Address\n", "no rows under the heads"),
        ("Name,Address\n" + "a,b\n" * 1001, "up to 1000 rows"),
    ],
    ids=["not a table", "empty", "too long"],
)
def test_a_file_that_cannot_be_imported_is_told_why(customers, content, told):
    assert told in customers(content).text


def test_an_auditor_cannot_import(as_auditor):
    assert Visit(as_auditor, "customer_import", TWO).page.status_code == 403


@pytest.mark.parametrize(
    "content",
    [
        "Nominal;Unidad;Corrección (mg);U (mg);k\n500;mg;0,004;0,008;2\n1;g;-0,01;0,01;2\n1;kg;0,3;0,5;2\n",
        "Nominal;Corrección;U (mg);k\n500 mg;0,004 mg;0,008;2\n1 g;-10 µg;0,01;2\n1 kg;0,3 mg;0,5;2\n",
    ],
)
def test_a_set_of_weights_from_milligrams_to_kilograms(certificate, content):
    visit = certificate(content, unit="g").check(**PAPER, meaning="correction")
    assert "“Nominal value” is in several units, and is converted to g." in visit.text
    visit.press_import()
    results = Calibration.objects.get().results
    assert (results.unit, results.result_unit) == ("g", "mg")
    assert [(float(p.nominal), float(p.result)) for p in results.points] == [
        (0.5, 0.004),
        (1, -0.01),
        (1000, 0.3),
    ]


def test_an_interval_in_words(instruments):
    visit = instruments("Cliente;Equipo;Serie;Unidad;Frecuencia\nTalleres Muñoz;Calibre;A1;mm;Semestral\n")
    visit.press_import()
    assert Instrument.objects.get().interval_months == 6


def test_a_register_is_asked_once_what_each_unclear_unit_means(instruments):
    rows = "Probe;1;C;\nProbe;2;F;\nProbe;3;C;-20 to 100 C\nGauge;4;;0 to 10 kg/cm2\nProbe;5;ºC;\n"
    visit = instruments("Description;Serial;Unit;Range\n" + rows).check(owner="own")
    assert (visit.is_ready, visit.text.count("The unit “C” means")) == (False, 1)
    visit.check(**{"means_C": "°C", "means_F": "°F", "means_kg/cm2": "kgf/cm²"}).press_import()
    units = Instrument.objects.order_by("serial").values_list("unit", flat=True)
    assert list(units) == ["°C", "°F", "°C", "kgf/cm²", "°C"]


def test_a_certificate_headed_c_is_imported_in_celsius(certificate):
    visit = certificate("Nominal (C);Correction (C);U (C);k\n0;0.01;0.02;2\n50;0.03;0.02;2\n", "scale", "°C")
    details = {"issuer": "Institute", "number": "T-1", "calibrated_on": "2024-01-01", "meaning": "correction"}
    units = dict.fromkeys(("unit", "result_unit", "uncertainty_unit"), "°C")
    assert not visit.check(**details).is_ready
    visit.check(means_C="°C", **units).press_import()
    assert Calibration.objects.get().results.result_unit == "°C"
