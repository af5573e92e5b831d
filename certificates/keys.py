"""The key that signs certificates: the laboratory's own, or one that Traza generates."""

from collections.abc import Sequence
from datetime import timedelta

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import NameOID
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.models import SigningKey
from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.audit.changes import Change
from lab.refusal import Refusal

PrivateKey = rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey
LIFETIME = timedelta(days=30 * 365)
SHORTEST_RSA = 2048
LONGEST_NAME = 64  # bytes, in X.509


def seal_password() -> bytes:
    return salted_hmac("traza.signing", "key", algorithm="sha256").hexdigest().encode()


def key_in_use(*, by: User) -> SigningKey:
    """The first approval in a laboratory with no key generates one."""
    if key := SigningKey.objects.first():
        return key
    with transaction.atomic():
        records.locked(Laboratory.current())
        return SigningKey.objects.first() or generate_key(by=by)


def fault_of(key: SigningKey) -> str:
    """Why this key cannot sign today."""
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
    return ""


def generate_key(*, by: User) -> SigningKey:
    require(by, Permission.MANAGE)
    private, now = ec.generate_private_key(ec.SECP256R1()), timezone.now()
    laboratory = Laboratory.current().name.encode()[:LONGEST_NAME].decode(errors="ignore")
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
    return _adopt(private, certificate, [], by=by)


def add_key(content: bytes, password: str, *, by: User) -> SigningKey:
    """Take the laboratory's own key from a PKCS#12 file."""
    require(by, Permission.MANAGE)
    try:
        private, certificate, chain = pkcs12.load_key_and_certificates(content, password.encode() or None)
    except (ValueError, UnsupportedAlgorithm) as error:
        raise Refusal(
            _("The password is wrong, or this is not a PKCS#12 file (.p12 or .pfx)."), field="password"
        ) from error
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
    return _adopt(private, certificate, chain, by=by)


@transaction.atomic
def _adopt(
    private: PrivateKey, certificate: x509.Certificate, chain: Sequence[x509.Certificate], *, by: User
) -> SigningKey:
    laboratory = records.locked(Laboratory.current())
    SigningKey.objects.update(sealed=b"")
    key = SigningKey.objects.create(
        name=_readable(certificate.subject),
        issuer=_readable(certificate.issuer),
        fingerprint=certificate.fingerprint(hashes.SHA256()).hex(),
        self_signed=certificate.subject == certificate.issuer,
        valid_from=certificate.not_valid_before_utc,
        valid_until=certificate.not_valid_after_utc,
        added_on=laboratory.today(),
        public_pem=certificate.public_bytes(serialization.Encoding.PEM).decode(),
        sealed=pkcs12.serialize_key_and_certificates(
            None, private, certificate, chain, serialization.BestAvailableEncryption(seal_password())
        ),
    )
    trail.record(
        key, gettext_noop("signing key added"), by=by, changes=[Change("SHA-256", "", key.fingerprint)]
    )
    return key


def _readable(name: x509.Name) -> str:
    common = name.get_attributes_for_oid(NameOID.COMMON_NAME)
    return (str(common[0].value) if common else name.rfc4514_string()).replace("\x00", "")[:300]
