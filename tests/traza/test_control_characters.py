"""Text pasted from a word processor or a PDF carries characters that nobody sees."""

import io
import zipfile

from lxml import etree

from lab.accounts.models import Laboratory, User
from lab.documents.tabular import read_sheets
from lab.documents.tabular.writing import write_csv, write_xlsx
from lab.equipment.models import Customer, Instrument
from lab.quality.mail.services import send_test
from lab.quality.models import Comparison, MailSettings
from tests.certificates.cases import pdfsig
from tests.dcc import valid
from tests.laboratory import fill_in, pdf_text
from tests.signing_in import signed_in
from tests.smtp import smtp_server

UNSEEN = "\x01\x0b\x0c\x1b\x7f\x85\x9d\ufffe"


def test_typed_ones_become_spaces_or_ends_of_lines(as_manager):
    fill_in(as_manager, "/laboratory/", name="Peñalba\x0bSL\x02", address="Calle Mayor 1\x0bLeón")
    laboratory = Laboratory.current()
    assert (laboratory.name, laboratory.address) == ("Peñalba SL", "Calle Mayor 1\nLeón")
    assert list(fill_in(as_manager, "/laboratory/", name=UNSEEN).context["form"].errors) == ["name"]

    typed = {"title": "PT", "organiser": "O", "made_on": "2020-01-01", "unit": "mm"}
    fill_in(as_manager, "/comparisons/new/", **typed, points=[{"label": "a\x1fb", "value": 1, "U": 1}])
    assert Comparison.objects.get().points[0]["label"] == "a b"


def test_a_password_is_taken_to_the_letter(as_manager):
    password = "a long\x1bphrase to keep"
    fill_in(as_manager, "/people/new/", name="Inés", username="ines", new_password=password)
    assert User.objects.get(username="ines").check_password(password)
    signed_in("ines", password)


def test_stored_ones_reach_neither_the_pdf_nor_its_signature(builder, session, as_manager, tmp_path, caplog):
    Laboratory.objects.update(name=f"Peñalba{UNSEEN}SL", address=f"Calle{UNSEEN}Mayor")
    Customer.objects.update(name=f"Talleres{UNSEEN}Muñoz")
    Instrument.objects.update(description=f"Pie de{UNSEEN}rey")
    User.objects.update(name=f"Marta{UNSEEN}Ruiz")
    builder.manager.refresh_from_db()
    certificate = builder.issue(type(session).objects.get())
    text = pdf_text(certificate.pdf)
    for words in ("Peñalba SL", "Calle Mayor", "Talleres Muñoz", "Pie de rey", "Marta Ruiz"):
        assert words in text
    assert "Signature is Valid" in pdfsig(certificate.pdf, tmp_path)
    assert certificate.signing_key.name.split() == ["Peñalba", "SL"]
    valid(bytes(certificate.xml))
    assert "Peñalba SL" in pdf_text(as_manager.get(f"/certificates/{certificate.pk}/label.pdf").content)
    assert ".notdef" not in caplog.text  # PDF/A forbids the glyph for a missing character


def test_stored_ones_reach_no_mail(manager):
    Laboratory.objects.update(name=f"Peñalba{UNSEEN}SL")
    manager.email = "marta@lab.example"
    with smtp_server() as inbox:
        server = {"host": "127.0.0.1", "port": inbox.port, "security": "none", "sender": "traza@lab.example"}
        send_test(MailSettings.objects.create(**server), by=manager)
    assert inbox.messages[0]["Subject"] == "Test message from Peñalba SL"


def test_stored_ones_reach_no_spreadsheet_and_hide_no_formula():
    rows = [["Name"], ["a\x01b\x0bc"], ["\x00=1+1"]]
    assert write_csv(rows).decode("utf-8-sig") == 'Name\r\n"a b\nc"\r\n\' =1+1\r\n'
    book = write_xlsx({"x\ufffey": rows})
    with zipfile.ZipFile(io.BytesIO(book)) as parts:
        assert etree.fromstring(parts.read("xl/workbook.xml")).find(".//{*}sheet").get("name") == "x y"
    assert read_sheets(book)[0].rows[1][0].split() == ["a", "b", "c"]
