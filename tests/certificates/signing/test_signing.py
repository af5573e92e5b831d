import subprocess
from datetime import timedelta
from hashlib import pbkdf2_hmac

import pytest
from asn1crypto import algos, core
from asn1crypto import pkcs12 as structure
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from certificates.models import SigningKey
from certificates.signing import keys, signature
from certificates.signing.signature import signed_by
from certificates.verification.integrity import faults_of
from lab.accounts.services import replace_lost_key
from lab.audit.models import Event
from lab.documents.uploads import key_files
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


def test_a_certificate_is_an_archival_signed_pdf_that_carries_its_xml(builder, session, tmp_path):
    certificate = builder.issue(session)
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
def test_older_certificates_still_verify_after_a_change_of_key(builder, session, as_manager, tmp_path):
    old = builder.issue(session)
    upload = {"file": SimpleUploadedFile("lab.p12", key_file()), "password": "contraseña"}
    assert "This key signs from now on" in as_manager.post("/laboratory/keys/", upload, follow=True).text
    new = builder.issue(caliper_session(builder, block=session.uses.get().standard))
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
    builder, session, settings
):
    builder.submit(session)
    keys.generate_key(by=builder.manager)
    settings.SECRET_KEY = "another installation's"
    replace_lost_key()
    with pytest.raises(Refusal, match="secret-key"):
        approve(session, builder.manager)
    SigningKey.objects.update(valid_until=timezone.now() - timedelta(days=1))
    with pytest.raises(Refusal, match="ran out on"):
        approve(session, builder.manager)
    key = keys.generate_key(by=builder.manager)
    assert approve(session, builder.manager).signing_key == key


def exported(folder, kind="rsa:2048", *options):
    """A self-signed key as the openssl command exports it, under the password "x"."""
    for command in (
        f"req -x509 -newkey {kind} -nodes -subj /CN=Lab -keyout key -out certificate",
        f"pkcs12 -export -inkey key -in certificate -out lab.p12 -passout pass:x {' '.join(options)}",
    ):
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)
    return (folder / "lab.p12").read_bytes()


@pytest.mark.usefixtures("blank_pdf")
def test_a_key_that_fails_its_trial_leaves_the_working_one_in_use(builder, session, tmp_path, monkeypatch):
    working = keys.generate_key(by=builder.manager)
    with pytest.raises(Refusal, match="cannot sign with an RSA-PSS key"):
        keys.add_key(exported(tmp_path, "rsa-pss"), "x", by=builder.manager)
    with monkeypatch.context() as patch:
        sign = signature.sign
        patch.setattr(signature, "sign", lambda *given, reason: sign(*given, reason=reason) + b"%")
        with pytest.raises(Refusal, match="did not verify"):
            keys.add_key(key_file(), "contraseña", by=builder.manager)
    assert builder.issue(session).signing_key == working


def test_a_stored_key_that_cannot_sign_is_an_obstacle(builder, session, as_manager, tmp_path):
    private, certificate, _chain = pkcs12.load_key_and_certificates(exported(tmp_path, "rsa-pss"), b"x")
    encryption = serialization.BestAvailableEncryption(signature.seal_password())
    keys.generate_key(by=builder.manager)
    SigningKey.objects.update(  # as 0.1.0 stored it
        sealed=pkcs12.serialize_key_and_certificates(None, private, certificate, [], encryption),
        fingerprint=certificate.fingerprint(hashes.SHA256()).hex(),
    )
    builder.submit(session)
    for page in ("/laboratory/keys/", f"/measurements/{session.pk}/review/"):
        assert "such as RSA-PSS. A manager must add another" in as_manager.get(page).text
    with pytest.raises(Refusal, match="RSA-PSS"):
        approve(session, builder.manager)


MANY = 2 * 10**9
EC = "ec -pkeyopt ec_paramgen_curve:P-256"


def sequence(*parts):
    return core.Sequence(contents=b"".join(part.dump() for part in parts))


def derivation(identifier, *numbers):
    parameters = sequence(core.OctetString(b"saltsalt"), *map(core.Integer, numbers))
    return sequence(core.ObjectIdentifier(identifier), parameters)


def pbes2(derived):
    aes = algos.EncryptionAlgorithm({"algorithm": "aes256_cbc", "parameters": bytes(16)})
    return sequence(core.ObjectIdentifier("1.2.840.113549.1.5.13"), sequence(derived, aes))


PBKDF2 = derivation("1.2.840.113549.1.5.12", MANY)
SLOW = {
    "PBKDF2": pbes2(PBKDF2),
    "scrypt": pbes2(derivation("1.3.6.1.4.1.11591.4.11", 2**14, 8, 8000)),
    "triple DES": derivation("1.2.840.113549.1.12.1.3", MANY),
}


def file_of(*parts, mac=None):
    content = structure.AuthenticatedSafe(parts).dump()
    safe = {"content_type": "data", "content": content}
    return structure.Pfx({"version": 3, "auth_safe": safe, **({"mac_data": mac} if mac else {})}).dump()


def key_bags(encryption, times=1):
    key = {
        "encryption_algorithm": algos.EncryptionAlgorithm.load(encryption.dump()),
        "encrypted_data": bytes(32),
    }
    return structure.SafeContents([{"bag_id": "pkcs8_shrouded_key_bag", "bag_value": key}] * times)


def in_clear(bags):
    return {"content_type": "data", "content": bags.dump()}


def encrypted(encryption, content=bytes(32)):
    algorithm = algos.EncryptionAlgorithm.load(encryption.dump())
    info = {"content_type": "data", "content_encryption_algorithm": algorithm, "encrypted_content": content}
    return {"content_type": "encrypted_data", "content": {"version": 0, "encrypted_content_info": info}}


def mac(algorithm, iterations):
    digest = {"digest_algorithm": algorithm, "digest": bytes(32)}
    return {"mac": digest, "mac_salt": bytes(8), "iterations": iterations}


def slow_files():
    yield file_of(mac=mac({"algorithm": "sha256"}, MANY))
    hmac = sequence(core.ObjectIdentifier("1.2.840.113549.2.9"))
    pbmac1 = sequence(core.ObjectIdentifier("1.2.840.113549.1.5.14"), sequence(PBKDF2, hmac))
    yield file_of(mac=mac(algos.DigestAlgorithm.load(pbmac1.dump()), 1))
    for encryption in SLOW.values():
        yield file_of(in_clear(key_bags(encryption)))
        yield file_of(encrypted(encryption))
    nested = structure.SafeContents([{"bag_id": "safe_contents", "bag_value": key_bags(SLOW["PBKDF2"])}])
    yield file_of(in_clear(nested))
    yield file_of(in_clear(key_bags(pbes2(derivation("1.2.840.113549.1.5.12", 10**6)), times=2000)))


def test_a_file_that_asks_for_billions_of_iterations_is_refused_unopened(manager, monkeypatch):
    monkeypatch.setattr(key_files, "_opens_in_time", lambda *given: pytest.fail("it was opened"))
    for content in slow_files():
        with pytest.raises(Refusal, match="so many iterations"):
            keys.add_key(content, "x", by=manager)


def test_iterations_that_hide_in_an_encrypted_part_are_cut_short(manager, monkeypatch):
    hidden = key_bags(SLOW["PBKDF2"]).dump()
    padding = 16 - len(hidden) % 16
    cipher = Cipher(algorithms.AES(pbkdf2_hmac("sha1", b"x", b"saltsalt", 1, 32)), modes.CBC(bytes(16)))
    content = cipher.encryptor().update(hidden + bytes([padding]) * padding)
    file = file_of(encrypted(pbes2(derivation("1.2.840.113549.1.5.12", 1)), content))
    monkeypatch.setattr(key_files, "MOST_SECONDS", 1)
    with pytest.raises(Refusal, match="so many iterations"):
        keys.add_key(file, "x", by=manager)


@pytest.mark.parametrize("options", ["-iter 100000", "-keypbe PBE-SHA1-3DES -certpbe NONE -macalg sha1"])
def test_the_usual_exports_open(manager, tmp_path, options):
    assert keys.add_key(exported(tmp_path, EC, options), "x", by=manager).name == "Lab"
