import re

import pytest

from lab.documents.pdf import asset
from tests.laboratory import PARALLELISM, built_in, caliper, caliper_session, customer, pdf_text


def test_the_certificate_says_what_iso_17025_asks(clerk):
    agreed = {
        "decision_rule": "simple",
        "due_date_agreed": True,
        "agreed_by": "Pilar",
        "agreed_on": clerk.days_ago(9),
    }
    instrument = caliper(clerk, customer=customer(clerk, **agreed), tolerance="0.03", interval_months=12)
    session = caliper_session(
        clerk, instrument, received_on=clerk.days_ago(2), condition="Worn jaws", departures="One point only"
    )
    certificate = clerk.issue(session)
    text = pdf_text(certificate.pdf)
    for words in [
        "Calibration certificate",
        "Laboratorio Peñalba",
        "Calle Mayor 1",
        "Talleres Muñoz",
        "Digital caliper",
        "007",
        "Worn jaws",
        "procedure caliper, version 1",
        "One point only",
        f"Date of receipt {clerk.days_ago(2)}",
        "19.5 °C at the start",
        "GB-1 L-17 Institute",
        "(−0.200 ± 0.012) mm 2.00 95 ±0.03 Fail",
        "k = 2",
        "Simple acceptance",
        "Marta Ruiz",
        "Head of laboratory",
        "only in full",
        "Next calibration due",
        "End of the certificate",
    ]:
        assert words in text
    assert re.findall(rf"{certificate.number} Page (\d) of 2", text) == ["1", "2"]


def test_with_nothing_agreed_there_is_no_verdict_and_no_due_date(clerk):
    session = caliper_session(clerk, caliper(clerk, tolerance="0.03", interval_months=12))
    text = pdf_text(clerk.issue(session).pdf)
    assert not re.search("Fail|Pass|Conformity|Tolerance|due", text)


def test_users_text_stays_text(clerk, as_auditor):
    name = '<img src="asset:/x"> {{ 7 }} & "Söhne"'
    certificate = clerk.issue(
        caliper_session(clerk, caliper(clerk, customer=customer(clerk, name=name), serial="<b>1"))
    )
    assert name in pdf_text(certificate.pdf)
    for url in (
        certificate.get_absolute_url(),
        "/certificates/",
        "/trail/",
        "/",
        certificate.session.get_absolute_url(),
    ):
        assert not re.search('<img src="asset|<b>1', as_auditor.get(url).text)


@pytest.mark.parametrize(
    "url", ["file:///etc/hostname", "asset:/static/missing.css", "asset:/pyproject.toml"]
)
def test_a_document_loads_only_our_own_files(url):
    with pytest.raises(ValueError, match="only Traza's own"):
        asset(url)


def test_the_draft_is_marked_and_has_no_number(clerk, session, as_manager):
    clerk.submit(session)
    text = pdf_text(as_manager.get(f"/measurements/{session.pk}/draft.pdf").content)
    assert "(draft, not valid)" in text
    assert "CAL-" not in text


@pytest.mark.parametrize("columns", [2, 3, 4, 5])
def test_a_wide_table_stays_within_the_margins(clerk, columns):
    figures = [{"title": "Conventional indication", "value": "L_c"}] * columns
    output = built_in("caliper").to_data()["output"] | {"total_error": True}
    session = caliper_session(
        clerk, caliper(clerk, tolerance="+0.205 / -0.205", description="Long " * 39), adjustment="Cleaned",
        decision_rule="non_binary", version=clerk.adopt(built_in("caliper", figures=figures, output=output)),
    )  # fmt: skip
    clerk.type_in(session, run="left", reading="100.00 " * 10, parallelism=PARALLELISM)
    pages = pdf_text(clerk.issue(session).pdf, "-bbox").split("<page ")[1:]
    for page in pages:
        width = float(re.match(r'width="([\d.]+)"', page)[1])
        assert max(map(float, re.findall(r'xMax="([\d.]+)"', page))) < width - 56  # 20 mm
    assert "Conditional" in "".join(pages)
