"""What ISO/IEC 17025, ILAC and EA ask of a certificate, each held against the PDF's text."""

import re

import pytest

from lab.accounts.models import Laboratory
from lab.procedures.models import ScopeEntry
from lab.procedures.services import save_scope_entry
from tests.certificates.cases import agreed, configure, printed
from tests.laboratory import PARALLELISM, caliper, caliper_session, comparison, customer, pdf_text


def missing(text, **lines):
    return [line for line, words in lines.items() if words not in text]


def test_the_content(builder):
    owner = customer(builder, contact="Pilar", email="p@example.org", **agreed(builder, due_date_agreed=True))
    item = caliper(
        builder, customer=owner, maker="Acme", model="D1", tag="T-9", tolerance="0.03", interval_months=12
    )
    days = {
        "received_on": builder.days_ago(5),
        "measured_on": builder.days_ago(3),
        "finished_on": builder.days_ago(2),
    }
    words = {
        "condition": "Worn jaws",
        "departures": "One point only",
        "place": "Hall 2",
        "adjustment": "Zeroed",
    }
    session = caliper_session(builder, item, **days, **words, supplied_data="Made of steel")
    builder.type_in(session, run="left", reading="100.00 100.01 " * 5, parallelism=PARALLELISM)
    certificate = builder.issue(session)
    text, due = pdf_text(certificate.pdf), days["finished_on"].replace(year=days["finished_on"].year + 1)
    assert not missing(
        text,
        title="Calibration certificate",
        laboratory="Laboratorio Peñalba Calle Mayor 1 León",
        place="Place of calibration Hall 2",
        end="End of the certificate",
        customer="Talleres Muñoz Toledo Pilar, p@example.org",
        their_data="Data supplied by the customer Made of steel",
        their_tag="T-9 (supplied by the customer)",
        item="Digital caliper Maker and model Acme D1 Serial number 007",
        condition="Condition Worn jaws",
        method="procedure caliper, version 1",
        departure="Departures from the procedure: One point only",
        receipt=f"Date of receipt {days['received_on']}",
        calibration=f"Date of calibration {days['measured_on']} – {days['finished_on']}",
        issue=f"Authorised by {builder.days_ago(0)}",
        conditions="19.5 °C at the start, 19.75 °C at the end",
        traceability="GB-1 L-17 Institute",
        before="(−0.200 ± 0.012) mm 2.00 95 ±0.03 Fail As left",
        after="(0.005 ± 0.012) mm 2.00 95 ±0.03 Pass",
        adjustment="Adjustment or repair: Zeroed",
        this_item="relate only to the item calibrated",
        in_full="reproduced only in full",
        authoriser="Marta Ruiz",
        due_date=f"Next calibration due {due} (as agreed with the customer)",
        measurand="error of indication is",
        how_k="fixes k = 2",
        rule="(Pilar, " + f"{builder.days_ago(9)}). Simple acceptance",
    )
    pages = re.findall(rf"{certificate.number} Page (\d) of (\d)", text)
    assert pages == [(str(page), str(len(pages))) for page in range(1, len(pages) + 1)]


def test_with_nothing_agreed_there_is_no_verdict_no_due_date_no_mark_and_no_link(builder, as_auditor):
    certificate = builder.issue(
        caliper_session(builder, caliper(builder, tolerance="0.03", interval_months=12))
    )
    label = as_auditor.get(f"/certificates/{certificate.pk}/label.pdf").content
    assert not re.search(
        "Fail|Pass|Conformity|Tolerance|[Dd]ue|ccredit|http", pdf_text(certificate.pdf) + pdf_text(label)
    )


def thermometers(builder, readings, *, sources, meaning="error", tolerance="", details=(), **procedure):
    """One reading a point, at 0, 50 or 100 °C, whose only uncertainty is `sources`."""
    inputs = {"t_ind": {"value": "=mean(reading)", "sources": sources}, "t_true": {"value": "=point"}}
    model = "y = t_ind" if meaning == "value" else "y = t_ind - t_true"
    shape = {"inputs": inputs, "model": model, "standards": {}, "columns": {"reading": {"title": "Reading"}}}
    version = builder.adopt(comparison(meaning, **shape | procedure))
    item = caliper(builder, unit=version.definition.first.unit, tolerance=tolerance)
    session = builder.open(
        item, version, {}, points=[int(float(r) + 5) // 10 * 10 for r in readings.split()], **dict(details)
    )
    builder.type_in(session, reading=readings)
    return printed(builder, session)


def test_rounding_keeps_zeros_carries_and_prints_no_negative_zero(builder):
    text = thermometers(builder, "-0.001 50.2", sources=[{"name": "s", "u": 0.0498}], coverage={})
    assert not missing(
        text, carry="(0.00 ± 0.10) °C 2.00 95", zeros="(0.20 ± 0.10) °C", normal="the normal distribution"
    )


RECTANGLE = {"name": "r", "distribution": "rectangular", "half_width": 0.1}


@pytest.mark.parametrize(
    ("sources", "method", "figures", "sentence"),
    [
        # GUM table G.2: t is 2.57 at five degrees of freedom.
        (
            [{"name": "s", "u": 0.1, "dof": 5}],
            "t",
            "(0.00 ± 0.26) °C 2.57 95 5",
            "effective degrees of freedom (5)",
        ),
        ([RECTANGLE], "dominant", "(0.000 ± 0.095) °C 1.65 95", "that of a rectangular distribution"),
        # Two equal rectangles make a triangle: k = √6 (1 − √0.05).
        (
            [RECTANGLE, RECTANGLE | {"name": "q"}],
            "dominant",
            "(0.00 ± 0.16) °C 1.90 95",
            "trapezoidal distribution",
        ),
    ],
)
def test_k_comes_with_how_it_was_found(builder, sources, method, figures, sentence):
    text = thermometers(builder, "50", sources=sources, coverage={"method": method, "probability": 0.95})
    assert not missing(text, figures=figures, sentence=sentence)


def test_a_value_has_its_relative_uncertainty(builder):
    text = thermometers(builder, "50", sources=[{"name": "s", "u": 0.1}], meaning="value", unit="mm")
    assert not missing(text, head="U/|y|", figures="(50.00 ± 0.20) mm 2.00 95 0.40")


def test_u_is_never_below_the_cmc_and_a_point_outside_the_scope_is_marked(builder):
    Laboratory.objects.update(accreditation_body="ENAC", accreditation_number="LC-1")
    entry = ScopeEntry(quantity="temperature", unit="°C", range_from="0", range_to="60", constant="0.1234")
    save_scope_entry(entry, by=builder.manager)
    text = thermometers(builder, "50 100", sources=[{"name": "s", "u": 0.01}])
    assert not missing(
        text,
        mark="LC-1",
        floor="(0.00 ± 0.13) °C †",
        outside="(0.000 ± 0.020) °C *",
        cover="results marked * are not covered",
        note="* This result is outside the laboratory's accredited scope",
    )
    assert not re.search(
        "LC-1|ccredit", thermometers(builder, "100", sources=[{"name": "s", "u": 0.01}], code="other")
    )


def test_the_four_way_statement(builder):
    terms = {"sources": [{"name": "s", "u": 0.1}], "details": agreed(builder, "non_binary")}
    text = thermometers(builder, "0.8 11.0 21.2 31.21", tolerance="1", **terms)
    assert re.findall(r"±1 ([A-Z]\w+(?: [pf]a\w+)?)", text) == [
        "Pass",
        "Conditional pass",
        "Conditional fail",
        "Fail",
    ]
    assert "guard band w = 1 × U" in text
    assert "nothing to accept" in thermometers(builder, "0", tolerance="0.15", code="tight", **terms)


@pytest.mark.parametrize(
    ("usual", "theirs", "words"),
    [
        (
            "en",
            {"language": "es"},
            ["Certificado de calibración", "(−0,200 ± 0,012) mm 2,00", "Pie de rey", "En español"],
        ),
        ("es", {"decimal_mark": "."}, ["Página 1 de 2", "(−0.200 ± 0.012) mm 2.00", "19.5 °C"]),
        (
            "es",
            {"language": "en", "decimal_mark": ","},
            ["Page 1 of 2", "(−0,200 ± 0,012) mm", "0,01 mm", "In English"],
        ),
    ],
)
def test_the_language_and_the_decimal_mark_are_the_customers(builder, usual, theirs, words):
    configure(builder, language=usual, wording_en="In English", wording_es="En español")
    text = printed(builder, caliper_session(builder, caliper(builder, customer=customer(builder, **theirs))))
    assert [word for word in words if word not in text] == []
