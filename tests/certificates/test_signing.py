import subprocess
from datetime import timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from certificates import keys
from certificates.integrity import faults_of
from certificates.models import SigningKey
from certificates.signing import signed_by
from lab.accounts.services import replace_lost_key
from lab.audit.models import Event
from lab.refusal import Refusal
from tests.certificates.cases import approve, fresh, pdfsig
from tests.laboratory import caliper_session, pdf_text

VALID = "Signature is Valid"


def key_file(private=None, *, days=(-1, 100), signs=True, with_key=True):
    """A PKCS#12 file as an authority would deliver it, under the password "contraseña"."""
    authority, private = (
        ec.generate_private_key(ec.SECP256R1()),
        private or rsa.generate_private_key(65537, 2048),
    )

    def certify(name, key):
        start, end = (timezone.now() + timedelta(days=day) for day in days)
        names = (x509.Name.from_rfc4514_string(f"CN={text}") for text in ("Test authority", name))
        builder = x509.CertificateBuilder(*names, key.public_key(), x509.random_serial_number())
        usage = x509.KeyUsage(signs, False, True, False, False, False, False, False, False)
        builder = builder.not_valid_before(start).not_valid_after(end).add_extension(usage, critical=True)
        return builder.sign(authority, hashes.SHA256())

    sealed = serialization.BestAvailableEncryption("contraseña".encode())
    chain = [certify("Test authority", authority)]
    return pkcs12.serialize_key_and_certificates(
        None, private if with_key else None, certify("Peñalba SL", private), chain, sealed
    )


def test_a_certificate_is_an_archival_signed_pdf_that_carries_its_xml(clerk, session, tmp_path):
    certificate = clerk.issue(session)
    pdf, told = bytes(certificate.pdf), pdfsig(certificate.pdf, tmp_path)
    for words in (
        VALID,
        "Total document signed",
        "ETSI.CAdES.detached",
        "OU=Self-signed",
        "Laboratorio Peñalba",
    ):
        assert words in told
    assert "self-signed key" in pdf_text(pdf)

    def poppler(*command):
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout

    assert 'pdfaid:part="3"' in poppler("pdfinfo", "-meta", "signed.pdf").replace(
        "<pdfaid:part>3", 'pdfaid:part="3"'
    )
    fonts = poppler("pdffonts", "signed.pdf").splitlines()[2:]
    assert {line.split()[-5] for line in fonts} == {"yes"}  # each is embedded
    poppler("pdfdetach", "-saveall", "signed.pdf")
    assert (tmp_path / f"{certificate.number}.xml").read_bytes() == bytes(certificate.xml)

    middle = pdf.index(b"stream") + 40
    changed = pdf[:middle] + bytes([pdf[middle] ^ 1]) + pdf[middle + 1 :]
    assert "Digest Mismatch" in pdfsig(changed, tmp_path)
    assert [signed_by(file, certificate.signing_key) for file in (pdf, changed, pdf + b"%", b"")] == [
        True,
        False,
        False,
        False,
    ]


@pytest.mark.usefixtures("blank_pdf")
def test_older_certificates_still_verify_after_a_change_of_key(clerk, session, as_manager, tmp_path):
    old = clerk.issue(session)
    upload = {"file": SimpleUploadedFile("lab.p12", key_file()), "password": "contraseña"}
    assert as_manager.post("/laboratory/keys/", upload).status_code == 302
    new = clerk.issue(caliper_session(clerk, block=session.uses.get().standard))
    assert (new.snapshot.signer.name, new.snapshot.signer.self_signed) == ("Peñalba SL", False)
    assert [VALID in pdfsig(certificate.pdf, tmp_path) for certificate in (old, new)] == [True, True]
    assert [*faults_of(fresh(old)), *faults_of(fresh(new))] == []
    assert not signed_by(bytes(old.pdf), new.signing_key)
    assert bytes(fresh(old.signing_key).sealed) == b""
    assert not Event.objects.filter(text__contains="contraseña").exists()


@pytest.mark.parametrize(
    ("make", "password", "cause"),
    [
        (key_file, "wrong", "password is wrong"),
        (lambda: b"-----BEGIN", "", "not a PKCS#12 file"),
        (lambda: key_file(with_key=False), "contraseña", "must hold a private key"),
        (lambda: key_file(days=(-9, -2)), "contraseña", "valid only from"),
        (lambda: key_file(signs=False), "contraseña", "does not allow it to sign"),
        (lambda: key_file(rsa.generate_private_key(65537, 1024)), "contraseña", "at least 2048"),
    ],
)
def test_a_key_that_cannot_sign_is_refused_with_the_cause(manager, make, password, cause):
    with pytest.raises(Refusal, match=cause):
        keys.add_key(make(), password, by=manager)


@pytest.mark.usefixtures("blank_pdf")
def test_a_key_that_ran_out_or_cannot_be_opened_stops_approval_until_there_is_another(
    clerk, session, settings
):
    clerk.submit(session)
    keys.generate_key(by=clerk.manager)
    settings.SECRET_KEY = "another installation's"
    replace_lost_key()
    with pytest.raises(Refusal, match="secret-key"):
        approve(session, clerk.manager)
    SigningKey.objects.update(valid_until=timezone.now() - timedelta(days=1))
    with pytest.raises(Refusal, match="ran out on"):
        approve(session, clerk.manager)
    key = keys.generate_key(by=clerk.manager)
    assert approve(session, clerk.manager).signing_key == key
