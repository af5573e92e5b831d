import io
import re
import subprocess

import pytest
from PIL import Image

from lab.accounts.models import Laboratory
from lab.documents.pdf import asset
from lab.refusal import Refusal
from tests.certificates.cases import agreed, configure
from tests.laboratory import PARALLELISM, built_in, caliper, caliper_session, customer, pdf_text


def test_users_text_stays_text(builder, as_auditor):
    name = '<img src="asset:/x"> {{ 7 }} & "Söhne"'
    certificate = builder.issue(
        caliper_session(builder, caliper(builder, customer=customer(builder, name=name), serial="<b>1"))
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


def test_the_draft_is_marked_and_has_no_number(builder, session, as_manager):
    builder.submit(session)
    text = pdf_text(as_manager.get(f"/measurements/{session.pk}/draft.pdf").content)
    assert "(draft, not valid)" in text
    assert "CAL-" not in text


@pytest.mark.parametrize("columns", [2, 3, 4, 5])
def test_a_wide_table_stays_within_the_margins(builder, columns):
    figures = [{"title": "Conventional indication", "value": "L_c"}] * columns
    output = built_in("caliper").to_data()["output"] | {"total_error": True}
    session = caliper_session(
        builder,
        caliper(builder, tolerance="+0.205 / -0.205", description="Long " * 39),
        adjustment="Cleaned",
        decision_rule="non_binary",
        version=builder.adopt(built_in("caliper", figures=figures, output=output)),
    )
    builder.type_in(session, run="left", reading="100.00 " * 10, parallelism=PARALLELISM)
    pages = pdf_text(builder.issue(session).pdf, "-bbox").split("<page ")[1:]
    for page in pages:
        width = float(re.match(r'width="([\d.]+)"', page)[1])
        assert max(map(float, re.findall(r'xMax="([\d.]+)"', page))) < width - 56  # 20 mm
    assert "Conditional" in "".join(pages)


def picture(mode="RGB", kind="PNG"):
    Image.new(mode, (300, 100)).save(file := io.BytesIO(), kind)
    return file.getvalue()


def test_the_letterhead_paper_and_annexes_are_the_laboratorys(builder, session):
    with pytest.raises(Refusal, match="not a picture"):
        configure(builder, images={"logo": b"<svg xmlns='http://www.w3.org/2000/svg'/>"})
    images = {"logo": picture("CMYK", "JPEG"), "accreditation_mark": picture("P", "GIF")}
    configure(builder, images=images, paper="letter", budget_annex=True, validation_annex=True)
    pdf = bytes(builder.issue(session).pdf)
    assert set(re.findall(r'<page width="(\d+)\S+ height="(\d+)', pdf_text(pdf, "-bbox"))) == {("612", "792")}
    listed = subprocess.run(["pdfimages", "-list", "-"], input=pdf, capture_output=True).stdout
    assert len(listed.splitlines()) - 2 == 1  # no mark, since the laboratory is not accredited
    assert b"/Interpolate false" in pdf
    assert b"/Interpolate true" not in pdf  # ISO 19005-3, 6.2.8
    text = pdf_text(pdf)
    # The resolution gives 0.01/√12 mm.
    assert re.search(
        r"Annex: uncertainty budgets.*resolution rectangular 0\.00289.*Annex: validation.*0\.00618.*End of",
        text,
    )


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("http://localhost:8000", "only on the computer"),
        ("https://other.example", "would be dead"),
        ("lab.example", "with no path"),
        ("https://lab.example/x", "with no path"),
    ],
)
def test_an_address_that_would_be_a_dead_link_is_refused(builder, settings, address, cause):
    settings.ALLOWED_HOSTS = ["lab.example", "localhost"]
    with pytest.raises(Refusal, match=cause):
        configure(builder, public_address=address)


def test_the_certificate_and_its_one_page_label_link_to_the_public_page(builder, settings, as_auditor):
    settings.PUBLIC_URL = "https://lab.example"
    Laboratory.objects.update(name="Laboratorio " * 16)
    owner = customer(builder, **agreed(builder, due_date_agreed=True))
    item = caliper(builder, customer=owner, tag="W" * 100, interval_months=12, tolerance="0.03")
    certificate = builder.issue(caliper_session(builder, item))
    assert f"https://lab.example/verify/{certificate.token}/" in pdf_text(certificate.pdf)
    label = as_auditor.get(f"/certificates/{certificate.pk}/label.pdf").content
    assert pdf_text(label, "-bbox").count("<page ") == 1
    assert re.search(
        f"{certificate.number} Calibrated: {builder.days_ago(0)} Due: \\S+ Fail", pdf_text(label)
    )
