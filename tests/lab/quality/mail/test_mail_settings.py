"""Settings that do not suit the SMTP server, and what the manager is told to change."""

import ssl
import subprocess

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from lab.accounts.models import User
from lab.measurements import lifecycle
from lab.quality.background import run_once
from lab.quality.mail import smtp
from lab.quality.models import MailSettings
from tests.laboratory import form_data
from tests.smtp import smtp_server

PAGE = "/laboratory/mail/"
SERVER = {"host": "127.0.0.1", "sender": "traza@lab.example", "address": "http://lab.example"}
SENT = "A test message went"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A private authority in each form, and the certificate that it gave the server at 127.0.0.1."""
    folder = tmp_path_factory.mktemp("authority")
    new = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    for command in (
        f"{new} -subj /CN=Authority -addext keyUsage=keyCertSign -keyout ca.key -out ca.pem",
        f"{new} -subj /CN=Another -keyout other.key -out other.pem",
        f"{new} -subj /CN=Mail -CA ca.pem -CAkey ca.key -keyout server.key -out server.pem"
        " -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
        "x509 -in ca.pem -outform DER -out ca.cer",
        "crl2pkcs7 -nocrl -certfile ca.pem -outform DER -out ca.p7b",
    ):
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)
    (folder / "notepad.crt").write_text((folder / "ca.pem").read_text(), "utf-16", newline="\r\n")
    (folder / "both.pem").write_text((folder / "ca.key").read_text() + (folder / "ca.pem").read_text())
    return folder


@pytest.fixture
def tls(files):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(files / "server.pem", files / "server.key")
    return context


@pytest.fixture
def try_out(as_manager, files):
    User.objects.update(email="marta@lab.example")

    def post(ca_file=None, **changes):
        upload = ca_file and SimpleUploadedFile(ca_file, (files / ca_file).read_bytes())
        data = form_data(as_manager.get(PAGE).context["form"], **SERVER | changes, ca_file=upload)
        return as_manager.post(PAGE, data | {"test": ""}, follow=True).text

    return post


def test_the_wrong_encryption_for_a_port_is_told_with_the_right_one(try_out, tls, monkeypatch):
    with smtp_server(tls_context=tls, require_starttls=True) as starttls, smtp_server() as plain:
        crossed = try_out(port=starttls.port, security="tls")
        assert ("Choose STARTTLS, or keep TLS" in crossed, "_ssl.c" in crossed) == (True, False)
        assert "only with encryption. Choose STARTTLS. (530" in try_out(security="none")
        assert "offers no STARTTLS" in try_out(port=plain.port, security="starttls")
    with smtp_server(ssl_context=tls) as implicit:
        assert SENT in try_out("ca.pem", port=implicit.port, security="tls")
        monkeypatch.setattr(smtp, "TIMEOUT", 0.5)
        assert "Choose TLS, or use port 587" in try_out(security="starttls")


@pytest.mark.parametrize(
    ("port", "security", "cautioned"), [(465, "starttls", True), (587, "tls", True), (465, "tls", False)]
)
def test_crossed_ports_are_pointed_out_with_no_test_message(as_manager, port, security, cautioned):
    data = form_data(as_manager.get(PAGE).context["form"], **SERVER, port=port, security=security)
    assert ("nearly always" in as_manager.post(PAGE, data, follow=True).text) == cautioned


def test_a_private_authority_is_trusted_through_its_file(try_out, tls, builder, session, as_manager):
    with smtp_server(tls_context=tls) as inbox:
        assert "as the CA file" in try_out(port=inbox.port)
        assert "as the CA file" in try_out("other.pem")
        assert "holds no certificate" in try_out("ca.key")
        for name in ("ca.pem", "ca.cer", "ca.p7b", "notepad.crt", "server.pem", "both.pem", None):
            assert SENT in try_out(name), name
        assert b"PRIVATE" not in bytes(MailSettings.objects.get().authority.content)
        assert "is for another name" in try_out(host="localhost")
        assert "as the CA file" in try_out(no_ca_file=True)

        lifecycle.submit(session, by=builder.metrologist)
        run_once(reminders=False)
        assert "as the CA file" in as_manager.get("/mail/").text
    assert len(inbox.messages) == 7
