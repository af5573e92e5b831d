"""The CA file: certificates of a private authority, in whichever form its administrator exported them."""

from contextlib import suppress
from pathlib import PurePath

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.serialization import Encoding, pkcs7
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

from lab.documents.files import store
from lab.documents.models import StoredFile
from lab.refusal import Refusal


def store_authority(upload: UploadedFile[bytes]) -> StoredFile:
    """Store the file's certificates, and never a private key that came with them."""
    certificates = _certificates_in(upload.read())
    if not certificates:
        raise Refusal(
            _("This file holds no certificate. Ask for the authority's, as a .pem, .crt, .cer or .p7b file."),
            field="ca_file",
        )
    pem = b"".join(certificate.public_bytes(Encoding.PEM) for certificate in certificates)
    return store(f"{PurePath(upload.name or 'ca').stem[:190]}.pem", pem)


def _certificates_in(content: bytes) -> list[x509.Certificate]:
    unreadable = (ValueError, UnsupportedAlgorithm, x509.InvalidVersion)
    with suppress(*unreadable):
        return [x509.load_der_x509_certificate(content)]
    with suppress(*unreadable):
        return pkcs7.load_der_pkcs7_certificates(content)
    # Editors on Windows add a byte order mark, and may save as UTF-16.
    text = bytes(byte for byte in content if 0 < byte < 128)
    for read in (x509.load_pem_x509_certificates, pkcs7.load_pem_pkcs7_certificates):
        with suppress(*unreadable):
            return read(text)
    return []
