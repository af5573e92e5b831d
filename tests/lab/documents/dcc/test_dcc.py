"""D-SI units, and reading a DCC from files as they arrive."""

import warnings
import zlib
from datetime import date

import pytest
from dsi_unit import DsiUnit

from lab.documents.dcc.opening import may_hold_dcc
from lab.documents.dcc.reading import read_dcc
from lab.documents.dcc.units import definition, from_dsi, to_dsi
from lab.refusal import Refusal
from tests.dcc import is_dsi, measurement, outside_certificate, pdf_with, quantity, real, reals, table
from uncertainty.units import convert

ERRORS = quantity("measurementError", reals("0.10 -2E-2", r"\kelvin", "0.05"))
XML = outside_certificate(measurement(table(ERRORS)))


def figures(content):
    return [(f.value, f.unit, f.U, f.k) for f in read_dcc(content).tables[0].columns[0].forms[0]]


@pytest.mark.parametrize(
    ("unit", "dsi"),
    [
        ("um", r"\micro\metre"),
        ("millimeter", r"\milli\metre"),
        ("kg/m3", r"\kilogram\metre\tothe{-3}"),
        ("kOhm", r"\kilo\ohm"),
        ("MΩ", r"\mega\ohm"),
        ("mV/V", r"\milli\volt\volt\tothe{-1}"),
        ("Nm", r"\newton\metre"),
        ("mL/min", r"\milli\litre\minute\tothe{-1}"),
        ("hPa", r"\hecto\pascal"),
        ("mbar", r"\milli\bar"),
        ("mm Hg", r"\mmHg"),
        ("°C", r"\degreecelsius"),
        ("°", r"\degree"),
        ("V/Hz^0.5", r"\volt\hertz\tothe{-0.5}"),
        ("%", r"\percent"),
        ("", r"\one"),
        ("ft", "|ft"),
        ("°F", "|°F"),
        ("%RH", "|%RH"),
        ("in H2O", "|in_H2O"),
    ],
)
def test_units_there_and_back(unit, dsi):
    assert to_dsi(unit) == dsi
    assert dsi.startswith("|") or is_dsi(dsi)
    assert convert(7, from_dsi(dsi), unit) == 7


@pytest.mark.parametrize(
    ("dsi", "base"),
    [
        (r"\kilo\ohm", r"\kilogram\metre\tothe{2}\ampere\tothe{-2}\second\tothe{-3}"),
        (r"\deca\newton", r"\newton"),
        (r"\femto\tonne", r"\kilogram"),
        (r"\milli\bar", r"\pascal"),
        (r"\kilo\metre\per\hour", r"\metre\second\tothe{-1}"),
        (r"\percent", r"\one"),
        (r"\arcsecond", r"\radian"),
        (r"\knot", r"\metre\second\tothe{-1}"),
        (r"\mmHg", r"\pascal"),
    ],
)
def test_sizes_agree_with_ptbs_parser(dsi, base):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        expected = DsiUnit(base).get_scale_factor(DsiUnit(dsi))
    assert convert(1, from_dsi(dsi), from_dsi(base)) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "dsi", ["", r"\metr", r"\milli", r"\kilo\kilogram", r"\metre\tothe{1_0}", "|furlongz"]
)
def test_an_unknown_unit_is_not_guessed(dsi):
    assert from_dsi(dsi) is None


def test_units_outside_the_si_are_defined():
    assert definition("|psi").startswith(r"1 psi = 6894.757293")
    assert definition("|°F") == r"T/\kelvin = t/°F × 5/9 + 255.372222222222"
    assert definition("|HRC") is None


@pytest.mark.parametrize(
    "content",
    [
        XML,
        b"\xef\xbb\xbf\r\n" + XML.replace(b"\n", b"\r\n"),
        XML.decode().encode("utf-16"),
        XML.decode().replace("UTF-8", "UTF-16").encode(),
        XML.decode().encode("cp1252"),
        XML.decode().replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        XML.replace(b"dcc:", b"").replace(b"xmlns:dcc", b"xmlns"),
        XML.replace(b"0.10 ", b"\n 0.10<!-- checked -->\t"),
    ],
    ids=range(8),
)
def test_the_same_file_saved_in_other_ways(content):
    contents = read_dcc(content)
    assert may_hold_dcc(content)
    assert (contents.issuer, contents.number) == ("Metrología Sur", "K-41")
    assert contents.calibrated_on == date(2024, 3, 5)
    assert figures(content) == [("0.10", r"\kelvin", "0.05", "2"), ("-0.02", r"\kelvin", "0.05", "2")]


def test_other_forms_of_uncertainty():
    def stated(figures_xml):
        return figures(XML.replace(ERRORS.encode(), quantity("", figures_xml).encode()))

    interval = (
        "<si:coverageInterval><si:standardUnc>0.2</si:standardUnc><si:intervalMin>0.9</si:intervalMin>"
        "<si:intervalMax>1.5</si:intervalMax></si:coverageInterval></si:real>"
    )
    assert stated(real("1.0", r"\volt").replace("</si:real>", interval)) == [
        ("1.0", r"\volt", "0.5", "2.500")
    ]
    standard = (
        "<si:measurementUncertaintyUnivariate><si:standardMU><si:valueStandardMU>0.2</si:valueStandardMU>"
        "</si:standardMU></si:measurementUncertaintyUnivariate></si:real>"
    )
    assert stated(real("1.0", r"\volt").replace("</si:real>", standard)) == [("1.0", r"\volt", "0.2", "1")]
    shared = (
        r"<si:list><si:realList><si:listUnit>\volt</si:listUnit><si:listUnivariateUnc><si:expandedUnc>"
        "<si:uncertainty>0.3</si:uncertainty><si:coverageFactor>3</si:coverageFactor></si:expandedUnc>"
        "</si:listUnivariateUnc><si:real><si:value>1</si:value></si:real>"
    )
    assert stated(shared + real("2", r"\milli\volt", "0.4") + "</si:realList></si:list>") == [
        ("1", r"\volt", "0.3", "3"),
        ("2", r"\milli\volt", "0.4", "2"),
    ]


def test_a_pdf_with_the_xml_inside():
    assert read_dcc(pdf_with(b"<other/>", XML)) == read_dcc(XML)
    for pdf, cause in [
        (pdf_with(), "no Digital Calibration Certificate"),
        (pdf_with(XML, XML.replace(b"K-41", b"K-42")), "several"),
        (pdf_with(XML)[:900], "damaged"),
        (pdf_with(XML + b" " * 11 * 2**20), "larger than 10 MB"),
        (b"%PDF-1.7 <</Type /ObjStm>>stream\n" + zlib.compress(bytes(101 * 2**20), 1), "damaged"),
    ]:
        with pytest.raises(Refusal, match=cause):
            read_dcc(pdf)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"</dcc:digitalCalibrationCertificate>", b"", "cut short at line"),
        (b"3.1.2", b"2.4.0", "version 2.4.0"),
        (b"https://ptb.de/dcc", b"urn:other", "not a Digital"),
        (b"0.10 ", b"0,10 ", "“0,10”, near line 19"),
        (b"0.10 ", b"1E999 ", "not a number"),
        (b">0.05<", b">0.05 0.06 0.07<", "2 values have 3"),
        (b"2024-03-05+01:00", b"05/03/2024", "not a date"),
        (b"<dcc:items>", b"<dcc:items>" + b"<a/>" * 400_000, "400000 tags"),
        (b"<dcc:list>", b"<dcc:list>" + b"<dcc:quantity/>" * 5001, "5000 quantities"),
    ],
    ids=range(9),
)
def test_a_bad_file_is_refused_with_its_cause(old, new, cause):
    with pytest.raises(Refusal, match=cause):
        read_dcc(XML.replace(old, new))


def test_entities_are_never_expanded(tmp_path):
    (tmp_path / "number").write_text("K-99")
    nested = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
    for entities in (
        f'<!ENTITY e9 SYSTEM "{(tmp_path / "number").as_uri()}">',
        f'<!ENTITY e0 "many">{nested}',
    ):
        content = XML.replace(b"?>", f"?><!DOCTYPE a [{entities}]>".encode()).replace(b"K-41", b"&e9;")
        with pytest.raises(Refusal, match="DTD"):
            read_dcc(content)


def test_what_is_no_table_is_named():
    text = quantity("", "<dcc:noQuantity><dcc:content>Clean</dcc:content></dcc:noQuantity>")
    log = quantity("measuredValue", reals("1 " * 500 + "1", r"\volt"))
    assert read_dcc(outside_certificate(measurement(table(ERRORS, text, log)))).unread == [
        "Deviation",
        "measuredValue",
    ]
