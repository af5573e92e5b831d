"""Functions and settings in imported registers, spreadsheets and DCCs."""

import pytest

from lab.equipment.forms.certified_tables import prefix_of
from lab.equipment.models import Calibration, Instrument
from lab.equipment.standards.corrections import Corrections
from tests.calibrator import calibrator
from tests.dcc import measurement, outside_certificate, quantity, real, reals, table
from tests.lab.equipment.importing import test_importing_dcc as dcc
from tests.lab.equipment.importing.test_importing import PAPER, Visit

AC = "AC voltage"
IN_CELLS = """Función;Valor nominal;Frecuencia;Corrección;U;k
Tensión continua;100 mV;-;2 µV;3 µV;2
;1 V;DC;0,004 mV;8 µV;2
Tensión alterna;1 V;50;20 µV;60 µV;2
;1 V;1 kHz;-10 µV;40 µV;2
Resistencia;1 kΩ;;10 mΩ;8 mΩ;2
"""
IN_A_COLUMN = """Function,Nominal,Frequency (kHz),Correction,U,k,Unit
DC voltage,100,,0.002,0.003,2,mV
DC voltage,1,,0.000004,0.000008,2,V
AC voltage,1,0.05,0.000020,0.000060,2,V
AC voltage,1,1,-0.000010,0.000040,2,V
Resistance,1,,0.000010,0.000008,2,kΩ
"""


def corrections(key, unit, frequency=""):
    found = Corrections(Calibration.objects.get().results, unit, key, {"f": frequency} if frequency else {})
    return [(p.nominal, p.correction, 2 * p.u) for p in found.points]


@pytest.fixture
def spreadsheet(as_metrologist, builder):
    standard = calibrator(builder)
    return lambda text: Visit(as_metrologist, "calibration_import", text, standard.pk).check(
        **PAPER, meaning="correction"
    )


@pytest.mark.parametrize(("text", "answers"), [(IN_CELLS, {}), (IN_A_COLUMN, {"plain_in": "row"})])
def test_one_sheet_gives_every_function_its_table(spreadsheet, text, answers):
    visit = spreadsheet(text)
    assert visit.is_ready == (not answers)
    visit.check(**answers).press_import()
    assert corrections("", "µV") == [(100_000, 2, 3), (1_000_000, 4, 8)]
    assert corrections(AC, "µV", "50 Hz") == [(1_000_000, 20, 60)]
    assert corrections(AC, "µV", "1 kHz") == [(1_000_000, -10, 40)]
    assert corrections("Resistance", "mΩ") == [(1_000_000, 10, 8)]


def test_an_unknown_name_is_asked_about(spreadsheet):
    visit = spreadsheet(IN_CELLS.replace("Tensión alterna", "Alterna").replace("Resistencia", "Ohms"))
    alternating, ohms = (
        name for name in visit.page.context["details"].errors if name.startswith("function_")
    )
    assert "Rows that are not imported: 6." in visit.check(**{alternating: f"={AC}", ohms: "-"}).text
    visit.press_import()
    assert list(Calibration.objects.get().results.tables) == ["", AC]


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        (";1 kHz;", ";50 Hz;", "Row 4 has the same"),
        (";1 kHz;", ";;", "Other rows state a setting"),
        (";1 kHz;", ";1 kV;", "is not a frequency"),
        ("1 V;1 kHz", "1 A;1 kHz", "would be saved in V"),
    ],
)
def test_a_slip_is_told_at_its_row(spreadsheet, old, new, fault):
    [(row, _column, told)] = spreadsheet(IN_CELLS.replace(old, new)).faults
    assert (row, fault in told) == (5, True)


def test_a_unit_of_the_wrong_kind_is_refused_at_its_field(spreadsheet):
    visit = spreadsheet(IN_CELLS.replace("10 mΩ", "10 mA"))
    assert list(visit.page.context["details"].errors) == [f"{prefix_of('Resistance')}result_unit"]


REGISTER = """Customer;Description;Serial;Function;Unit;Range;Resolution;Tolerance;Class
Own;Thermo-hygrometer;7;Temperature;°C;-20 to 60;0,1;max(0,3 °C, 1 %);
;;;Humidity;%RH;10 to 95;0,1;3;
Own;Gauge;8;;bar;0 to 10;0,1;;1.6
"""


def test_a_register_gives_further_functions_on_further_rows(as_metrologist):
    Visit(as_metrologist, "instrument_import", REGISTER).press_import()
    found = [f for instrument in Instrument.objects.order_by("pk") for f in instrument.all_functions]
    assert [(f.identifier, f.name, f.unit, f.range_to, f.accuracy_class) for f in found] == [
        ("7", "Temperature", "°C", "60", ""),
        ("7 (Humidity)", "Humidity", "%RH", "95", ""),
        ("8", "", "bar", "10", "1.6"),
    ]


@pytest.mark.parametrize(
    ("old", "new", "row", "fault"),
    [
        (";;;Humidity", "Own;Logger;7;Humidity", 3, "says otherwise"),
        (";Humidity", ";temperatura", 3, "has a function"),
        (";Temperature;", ";;", 2, "each needs a name"),
        (";3;", ";3 bar;", 3, "cannot be converted"),
    ],
)
def test_a_slip_in_a_further_function_is_told_at_its_row(as_metrologist, old, new, row, fault):
    [(found, _column, told)] = Visit(as_metrologist, "instrument_import", REGISTER.replace(old, new)).faults
    assert (found, fault in told) == (row, True)


def volts(nominals, values, U, *more):
    return table(
        quantity("nominalValue", reals(nominals, r"\volt")),
        *more,
        quantity("referenceValue", reals(values, r"\volt", U)),
    )


def titled(content, *titles):
    for number, title in enumerate(titles, 1):
        content = content.replace(f">Table {number}<".encode(), f">{title}<".encode())
    return content


DIRECT = volts("1 10", "1.000004 10.00002", "0.000008 0.00004")
OHMS = table(
    quantity("nominalValue", reals("1 10", r"\kilo\ohm")),
    quantity("referenceValue", reals("1.00001 10.0001", r"\kilo\ohm", "0.000008 0.00008")),
)
BY_COLUMN = volts("1 1", "1.00002 0.99999", "0.00006 0.00004", quantity("", reals("50 1000", r"\hertz")))


def test_a_dcc_gives_each_function_its_table(as_metrologist, builder):
    content = outside_certificate(measurement(DIRECT, BY_COLUMN, OHMS))
    standard = calibrator(builder)
    assert dcc.Visit(as_metrologist, standard, content).asks == ["table0-function", "table1-function"]
    visit = dcc.Visit(as_metrologist, standard, titled(content, "DC voltage", "Output, AC voltage"))
    assert visit.asks == []
    visit.press_import()
    assert corrections("", "µV") == [(1e6, 4, 8), (1e7, 20, 40)]
    assert corrections(AC, "µV", "50 Hz") == [(1e6, 20, 60)]
    assert corrections(AC, "µV", "1 kHz") == [(1e6, -10, 40)]
    assert corrections("Resistance", "mΩ") == [(1e6, 10, 8), (1e7, 100, 80)]


def test_a_dcc_may_have_a_table_for_each_frequency(as_metrologist, builder):
    mains = volts("1 10", "1.00002 10.0002", "0.00006 0.0006", quantity("", real("50", r"\second\tothe{-1}")))
    condition = (
        "<dcc:influenceConditions><dcc:influenceCondition><dcc:name><dcc:content>f</dcc:content></dcc:name>"
        + "<dcc:data>{}</dcc:data>".format(quantity("", real("1", r"\kilo\hertz")))
        + "</dcc:influenceCondition></dcc:influenceConditions>"
    )
    audio = volts("1 10", "0.99999 9.9999", "0.00004 0.0004").replace(
        "</dcc:list>", f"{condition}</dcc:list>"
    )
    source = builder.standard(kind="scale", description="Source", tag="S-1", unit="V")
    dcc.Visit(as_metrologist, source, outside_certificate(measurement(mains, audio))).press_import()
    assert corrections("", "µV", "50 Hz") == [(1e6, 20, 60), (1e7, 200, 600)]
    assert corrections("", "µV", "1000 Hz") == [(1e6, -10, 40), (1e7, -100, 400)]
