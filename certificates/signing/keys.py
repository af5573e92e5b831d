"""The key that signs certificates: the laboratory's own, or one that Traza generates."""

from collections.abc import Sequence
from datetime import timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import NameOID, PublicKeyAlgorithmOID
from django.db import transaction
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.models import SigningKey
from certificates.signing.signature import can_sign, seal_password
from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.audit.changes import Change
from lab.control_characters import without_controls
from lab.documents.uploads.key_files import open_key_file
from lab.refusal import Refusal

PrivateKey = rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey
LIFETIME = timedelta(days=30 * 365)
SHORTEST_RSA = 2048
LONGEST_NAME = 64  # bytes, in X.509


def key_in_use(*, by: User) -> SigningKey:
    """The current signing key. If the laboratory has none, a self-signed one is generated."""
    if key := SigningKey.objects.first():
        return key
    with transaction.atomic():
        records.locked(Laboratory.current())
        return SigningKey.objects.first() or generate_key(by=by)


def fault_of(key: SigningKey) -> str:
    """Why this key cannot sign today, if it cannot."""
    if timezone.now() > key.valid_until:
        return _(
            "The signing key ran out on %(day)s. A manager must add a new one under Certificate settings."
        ) % {"day": date_format(timezone.localdate(key.valid_until))}
    try:
        pkcs12.load_pkcs12(bytes(key.sealed), seal_password())
    except ValueError:
        return _(
            "The signing key cannot be opened, because the file secret-key in the data folder is not the one "
            "it was stored with. Put that file back, or add a new key under Certificate settings."
        )
    if not can_sign(key):
        return _(
            "The signing key is of a kind that Traza cannot sign with, such as RSA-PSS. "
            "A manager must add another, or generate one, under Certificate settings."
        )
    return ""


def generate_key(*, by: User) -> SigningKey:
    require(by, Permission.MANAGE)
    private, now = ec.generate_private_key(ec.SECP256R1()), timezone.now()
    whole_name = without_controls(Laboratory.current().name).strip() or "Traza"
    laboratory = whole_name.encode()[:LONGEST_NAME].decode(errors="ignore")
    name = x509.Name(
        [
            x509.NameAttribute(NameOID.COMMON_NAME, laboratory),
            x509.NameAttribute(NameOID.ORGANIZATIONAL_UNIT_NAME, "Self-signed"),
        ]
    )
    only_signs = x509.KeyUsage(True, True, False, False, False, False, False, False, False)
    certificate = (
        x509.CertificateBuilder(name, name, private.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))  # a reader's clock may be behind
        .not_valid_after(now + LIFETIME)
        .add_extension(only_signs, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(private.public_key()), critical=False)
        .sign(private, hashes.SHA256())
    )
    return _adopt(_sealed(private, certificate, []), by=by)


def add_key(content: bytes, password: str, *, by: User) -> SigningKey:
    """Take the laboratory's own key from a PKCS#12 file, once it has signed a blank PDF."""
    require(by, Permission.MANAGE)
    private, certificate, chain = open_key_file(content, password)
    if private is None or certificate is None:
        raise Refusal(
            _("This file must hold a private key and its certificate. Export it with both."), field="file"
        )
    if not isinstance(private, PrivateKey) or (
        isinstance(private, rsa.RSAPrivateKey) and private.key_size < SHORTEST_RSA
    ):
        raise Refusal(
            _("The key must be RSA of at least 2048 bits, or on an elliptic curve (ECDSA)."), field="file"
        )
    try:
        _require_fit_to_sign(certificate)
        key = _sealed(private, certificate, chain)
    except (ValueError, x509.DuplicateExtension, x509.UnsupportedGeneralNameType) as error:
        raise Refusal(
            _("The certificate of this key is malformed. Ask its issuer for another."), field="file"
        ) from error
    if not can_sign(key):
        raise Refusal(
            _(
                "A blank PDF that was signed with this key did not verify, so nothing was changed. "
                "Ask for an ordinary RSA key, or an ECDSA key on the curve P-256 or P-384."
            ),
            field="file",
        )
    return _adopt(key, by=by)


def _require_fit_to_sign(certificate: x509.Certificate) -> None:
    start, end = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if not start <= timezone.now() <= end:
        raise Refusal(
            _("This key is valid only from %(start)s to %(end)s.")
            % {"start": date_format(start.date()), "end": date_format(end.date())},
            field="file",
        )
    usages = [e.value for e in certificate.extensions if isinstance(e.value, x509.KeyUsage)]
    if any(not (usage.digital_signature or usage.content_commitment) for usage in usages):
        raise Refusal(_("The certificate of this key does not allow it to sign documents."), field="file")
    if certificate.public_key_algorithm_oid == PublicKeyAlgorithmOID.RSASSA_PSS:
        raise Refusal(
            _("Traza cannot sign with an RSA-PSS key. Ask for an ordinary RSA key, or an ECDSA key."),
            field="file",
        )


def _sealed(
    private: PrivateKey, certificate: x509.Certificate, chain: Sequence[x509.Certificate]
) -> SigningKey:
    return SigningKey(
        name=_readable(certificate.subject),
        issuer=_readable(certificate.issuer),
        fingerprint=certificate.fingerprint(hashes.SHA256()).hex(),
        self_signed=certificate.subject == certificate.issuer,
        valid_from=certificate.not_valid_before_utc,
        valid_until=certificate.not_valid_after_utc,
        public_pem=certificate.public_bytes(serialization.Encoding.PEM).decode(),
        sealed=pkcs12.serialize_key_and_certificates(
            None, private, certificate, chain, serialization.BestAvailableEncryption(seal_password())
        ),
    )


@transaction.atomic
def _adopt(key: SigningKey, *, by: User) -> SigningKey:
    key.added_on = records.locked(Laboratory.current()).today()
    SigningKey.objects.update(sealed=b"")
    key.save()
    trail.record(
        key, gettext_noop("signing key added"), by=by, changes=[Change("SHA-256", "", key.fingerprint)]
    )
    return key


def _readable(name: x509.Name) -> str:
    common = name.get_attributes_for_oid(NameOID.COMMON_NAME)
    return without_controls(str(common[0].value) if common else name.rfc4514_string())[:300]
