"""An outside laboratory's DCC as a standard's calibration, through the page."""

import html
import random
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from lab.documents.models import StoredFile
from lab.equipment.models import Calibration
from lab.equipment.standards.corrections import Corrections
from tests.dcc import measurement, outside_certificate, pdf_with, quantity, real, reals, table

K, C, OHM = r"\kelvin", r"\degreecelsius", r"\kilogram\metre\tothe{2}\ampere\tothe{-2}\second\tothe{-3}"
REFERENCE = quantity("referenceValue", reals("273.162 323.140 373.155", K), reals("0.012 49.990 100.005", C))
SHOWN = quantity("measuredValue", reals("273.21 323.25 373.05", K), reals("0.06 50.10 99.90", C))
ERRORS = quantity("measurementError", reals("0.048 0.110 -0.105", K, "0.030 0.030 0.045"))
THERMOMETER = outside_certificate(measurement(table(REFERENCE, SHOWN, ERRORS)))


class Visit:
    """Uploads a file, and then sends the preview back as a browser would."""

    def __init__(self, client, standard, content):
        self.client, self.url = client, reverse("calibration_import", args=[standard.pk])
        self.page = client.post(self.url, {"file": SimpleUploadedFile("K-41.dat", content)}, follow=True)

    def send(self, **changes):
        context = self.page.context
        fields = [*(f for form in context["choices"] for f in form), *next(context["details"].layout())[1]]
        data = {field.html_name: field.value() for field in fields if field.value()}
        self.page = self.client.post(
            self.url, data | {"dcc": context["upload"].packed} | changes, follow=True
        )
        return self

    def choose(self, name, words):
        [key] = [key for key, label in self.page.context["choices"][0].fields[name].choices if words in label]
        return self.send(**{name: key})

    def press_import(self, **changes):
        return self.send(**{"import": self.page.context["fingerprint"]} | changes)

    def imported(self):
        self.press_import()
        return Calibration.objects.get().results

    @property
    def text(self):
        return html.unescape(self.page.text)

    @property
    def asks(self):
        return [form.add_prefix(name) for form in self.page.context["choices"] for name in form.errors]


@pytest.fixture
def upload(as_metrologist, builder):
    def visit(content, **fields):
        record = {
            "kind": "scale",
            "description": "Probe",
            "serial": "s 1",
            "unit": "°C",
            "interval_months": 12,
        }
        return Visit(as_metrologist, builder.standard(**record | fields), content)

    return visit


def rows(results):
    return [(point.nominal, point.result, point.U, point.k) for point in results.points]


def true_values(results, unit):
    return [point.nominal + point.correction for point in Corrections(results, unit).points]


def test_a_thermometer_is_previewed_and_then_imported_with_its_file(upload):
    visit = upload(THERMOMETER)
    assert "The sign is checked against “referenceValue”" in visit.text
    assert "Columns that are not imported: referenceValue." in visit.text
    assert "names neither" not in visit.text
    assert not Calibration.objects.exists()
    assert not StoredFile.objects.exists()
    first = visit.page
    results = visit.imported()
    assert (results.meaning, results.unit, results.result_unit) == ("error", "°C", "°C")
    assert rows(results) == [
        ("0.06", "0.048", "0.030", "2"),
        ("50.10", "0.110", "0.030", "2"),
        ("99.90", "-0.105", "0.045", "2"),
    ]
    assert true_values(results, "°C") == pytest.approx([0.012, 49.990, 100.005])
    saved = Calibration.objects.get()
    assert (saved.issuer, saved.number, saved.adjusted) == ("Metrología Sur", "K-41", False)
    assert (saved.calibrated_on, saved.due_on) == (date(2024, 3, 5), date(2025, 3, 5))
    assert (saved.scan.name, bytes(saved.scan.content)) == ("K-41.dat", THERMOMETER)
    visit.page = first
    assert "already been entered" in visit.press_import().text
    assert Calibration.objects.count() == StoredFile.objects.count() == 1


@pytest.mark.parametrize(
    ("unit", "true", "U"),
    [("K", [273.162, 323.140, 373.155], 0.03), ("°F", [32.0216, 121.982, 212.009], 0.054)],
)
def test_temperatures_move_with_the_zero_of_the_scale_and_errors_do_not(upload, unit, true, U):
    results = upload(THERMOMETER, unit=unit).imported()
    assert true_values(results, unit) == pytest.approx(true, abs=1e-9)
    assert 2 * Corrections(results, unit).points[0].u == pytest.approx(U)


def test_another_item_brings_a_warning(upload):
    assert (
        "names neither this standard's serial number nor its tag" in upload(THERMOMETER, serial="S-10").text
    )


def test_the_table_from_after_an_adjustment_is_the_one_offered(upload):
    before = table(SHOWN, quantity("measurementError", reals("0.5 0.6 0.7", K, "0.1")))
    visit = upload(outside_certificate(measurement(table(REFERENCE, SHOWN, ERRORS), before=before)))
    assert "Other results: Before adjustment" in visit.text
    assert "do not describe the standard as it is now" in visit.choose("table", "Before").text
    assert "no figures that prove the sign" in visit.text
    assert rows(visit.choose("table", "After").imported())[0][1] == "0.048"
    assert Calibration.objects.get().adjusted


def test_of_several_tables_the_user_chooses_among_those_that_fit(upload):
    volts = table(quantity("measurementError", reals("1 2", r"\volt", "0.1")))
    second = table(SHOWN, quantity("measurementError", reals("0.5 0.6 0.7", K, "0.1")))
    visit = upload(outside_certificate(measurement(table(REFERENCE, SHOWN, ERRORS), volts, second)))
    assert visit.asks == ["table"]
    assert len(visit.page.context["choices"][0].fields["table"].choices) == 2
    assert rows(visit.choose("table", "Table 3").imported())[0] == ("0.06", "0.5", "0.1", "2")


def test_an_error_with_the_sign_of_a_correction_is_asked_about(upload):
    swapped = quantity("measurementError", reals("-0.048 -0.110 0.105", K, "0.03"))
    visit = upload(outside_certificate(measurement(table(REFERENCE, SHOWN, swapped))))
    assert visit.asks == ["meaning"]
    assert "Check the sign" in visit.text
    assert "own figures show that these results are: Correction" in visit.send(meaning="error").text
    assert true_values(visit.send(meaning="correction").imported(), "°C") == pytest.approx(
        [0.012, 49.99, 100.005]
    )


def test_columns_that_do_not_add_up_are_asked_about(upload):
    wrong = quantity("measurementError", reals("0.048 0.110 0.105", K, "0.03"))
    visit = upload(outside_certificate(measurement(table(REFERENCE, SHOWN, wrong))))
    assert visit.asks == ["meaning"]
    assert "not the difference of the other columns" in visit.text


@pytest.mark.parametrize(
    ("place", "meaning", "true"), [("nominal", "correction", [1.002, 10.03]), ("measured", "error", [1, 10])]
)
def test_only_the_user_knows_a_source_from_a_meter(upload, place, meaning, true):
    columns = (
        quantity("nominalValue", reals("1.000 10.00", r"\volt")),
        quantity("measuredValue", reals("1.002 10.03", r"\volt")),
        quantity("measurementError", reals("2 30", r"\milli\volt", "0.5")),
    )
    visit = upload(outside_certificate(measurement(table(*columns))), unit="V")
    assert visit.asks == ["place"]
    results = visit.choose("place", place).send(meaning=meaning).imported()
    assert true_values(results, "V") == pytest.approx(true)


def test_humidity_measured_up_and_down(upload):
    columns = (
        quantity("referenceValue", reals("0.303 0.700 0.301", r"\one"), reals("30.3 70.0 30.1", r"\percent")),
        quantity("measuredValue", reals("0.299 0.708 0.299", r"\one"), reals("29.9 70.8 29.9", r"\percent")),
        quantity(
            "measurementError",
            reals("-0.004 0.008 -0.002", r"\one", "0.006 0.009 0.007"),
            reals("-0.4 0.8 -0.2", r"\percent"),
        ),
    )
    visit = upload(outside_certificate(measurement(table(*columns))), unit="%RH")
    assert "29.9 %RH has several results (−0.4; −0.2)" in visit.text
    results = visit.imported()
    assert (results.result_unit, results.uncertainty_unit) == ("%RH", "%RH")
    assert rows(results) == [("29.9", "-0.30", "0.7", "2"), ("70.8", "0.8", "0.9", "2")]


@pytest.mark.parametrize(
    ("readout", "shown"),
    [
        ("IEC 60751", [-100, 0, 100]),
        ("coefficients", [-100 - 0.0060256 / 0.4053, -0.01 / 0.3908, 100 - 0.01385 / 0.3793]),
    ],
)
def test_a_platinum_thermometer_by_the_equation_of_its_readout(upload, readout, shown):
    # IEC 60751 tabulates these resistances at −100, 0 and 100 °C, where the slopes are 0.4053, 0.3908 and
    # 0.3793 Ω/K. With R0 larger by 1e-4, the readout shows less by R × 1e-4 / slope.
    points = table(
        quantity("referenceValue", reals("-100.020 -0.030 99.960", C)),
        quantity("measuredValue", reals("60.2558 100.0000 138.5055", OHM, "0.0040")),
    )
    constants = [("R0", "100.01", OHM), ("A", "3.9083E-3", K + r"\tothe{-1}")]
    constants += [("B", "-5.775E-7", K + r"\tothe{-2}"), ("C", "-4.183E-12", K + r"\tothe{-4}")]
    equation = table(*(quantity("", real(value, unit, label=name)) for name, value, unit in constants))
    visit = upload(outside_certificate(measurement(points, equation)))
    assert visit.asks == ["place"]
    results = visit.choose("place", readout).imported()
    assert [float(point.nominal) for point in results.points] == pytest.approx(shown, abs=2e-4)
    assert true_values(results, "°C") == pytest.approx([-100.02, -0.03, 99.96])
    assert [point.U for point in results.points] == ["0.00987", "0.0102", "0.0105"]


def test_a_set_of_weights_with_a_result_for_each(upload):
    def weight(serial, nominal, value, error):
        columns = (
            quantity("nominalValue", real(nominal, r"\kilogram")),
            quantity("measuredValue", real(value, r"\kilogram", "0.00000005")),
            quantity("measurementError", real(error, r"\kilogram")),
        )
        return measurement(table(*columns), item=serial)

    weights = [
        weight("A", "0.1", "0.10000012", "0.00000012"),
        weight("B", "0.2", "0.19999980", "-0.00000020"),
        weight("C", "0.2", "0.20000007", "0.00000007"),
    ]
    visit = upload(outside_certificate(*weights, serials="ABC"), kind="pieces", unit="g")
    assert "U is taken from “measuredValue”" in visit.text
    results = visit.imported()
    assert [point.name for point in results.points] == ["100", "B", "C"]
    assert (results.meaning, results.points[0].U) == ("correction", "0.00005")
    assert true_values(results, "g") == pytest.approx([100.00012, 199.9998, 200.00007], abs=1e-10)


def test_a_single_figure_that_says_nothing_of_itself(upload):
    block = outside_certificate(measurement(table(quantity("", real("-0.07", r"\micro\metre", "0.06")))))
    visit = upload(block, kind="pieces", unit="mm")
    assert set(visit.asks) == {"nominal", "meaning"}
    results = visit.send(nominal="50,5", meaning="correction").imported()
    assert (results.result_unit, rows(results)) == ("µm", [("50.5", "-0.07", "0.06", "2")])


def test_a_row_without_a_figure_is_left_out_and_named(upload):
    errors = quantity("measurementError", reals("0.048 0.110 -0.105", K, "0.03"))
    content = outside_certificate(measurement(table(REFERENCE, SHOWN, errors))).replace(b"0.110", b"NaN")
    visit = upload(content)
    assert "left out: 2." in visit.text
    assert len(visit.imported().points) == 2


def test_only_what_was_previewed_is_imported(upload):
    assert "Look it over" in upload(THERMOMETER).press_import(method="fit").text
    assert not Calibration.objects.exists()


def test_a_large_pdf_is_chosen_again_and_kept(upload):
    pdf = pdf_with(THERMOMETER, random.Random(1).randbytes(1_600_000))
    visit = upload(pdf)
    assert "once more" in visit.text
    visit.press_import(original=SimpleUploadedFile("other.pdf", pdf + b" "))
    assert not Calibration.objects.exists()
    visit.press_import(original=SimpleUploadedFile("again.pdf", pdf))
    assert bytes(Calibration.objects.get().scan.content) == pdf


@pytest.mark.parametrize(
    ("content", "fields", "cause"),
    [
        (THERMOMETER, {"unit": "mm"}, "a unit like the standard's, mm. Its results are in: °C, K."),
        (THERMOMETER, {"kind": "characterised"}, "not a characterisation"),
        (outside_certificate(measurement(table(REFERENCE, SHOWN))), {}, "no results with an uncertainty"),
        (THERMOMETER[:-20], {}, "cut short"),
    ],
    ids=range(4),
)
def test_a_dcc_that_cannot_serve_is_refused(upload, content, fields, cause):
    assert cause in upload(content, **fields).text


def test_the_files_text_stays_text_and_its_figures_stay_the_same_in_spanish(upload, metrologist):
    metrologist.language = "es"
    metrologist.save()
    visit = upload(THERMOMETER.replace(b"K-41", b"&lt;b&gt;K").replace(b">Probe<", b">&lt;i&gt;<"))
    assert "0,048" in visit.text
    assert "<b>K" not in visit.page.text
    assert rows(visit.imported())[1] == ("50.10", "0.110", "0.030", "2")


def test_celsius_with_a_capital_is_read(upload):
    capital = r"\degreeCelsius"
    true = quantity("referenceValue", reals("0.00 60.01", capital, "0.02 0.03"))
    shown = quantity("measuredValue", reals("0.03 60.08", capital))
    results = upload(outside_certificate(measurement(table(true, shown)))).imported()
    assert rows(results) == [("0.03", "0.00", "0.02", "2"), ("60.08", "60.01", "0.03", "2")]
