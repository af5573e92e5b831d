"""The PAdES signature on a certificate's PDF, through pyHanko."""

import logging
import warnings
from functools import lru_cache
from io import BytesIO

from django.utils.crypto import salted_hmac

from certificates.models import SigningKey
from lab.control_characters import without_controls

# pyHanko logs a traceback for every signer that no authority vouches for. We compare the key itself.
logging.getLogger("pyhanko.sign.validation").setLevel(logging.CRITICAL)
# It imports DSA, which no key of ours can be.
warnings.filterwarnings("ignore", "DSA is deprecated")


def seal_password() -> bytes:
    return salted_hmac("traza.signing", "key", algorithm="sha256").hexdigest().encode()


def sign(pdf: bytes, key: SigningKey, *, reason: str) -> bytes:
    # Imported here: it is slow to load, and few requests need it.
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    signer = signers.SimpleSigner.load_pkcs12_data(bytes(key.sealed), (), seal_password())
    metadata = signers.PdfSignatureMetadata(
        field_name="Laboratory",
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
        reason=without_controls(reason),
    )
    return bytes(signers.sign_pdf(IncrementalPdfFileWriter(BytesIO(pdf)), metadata, signer).getvalue())


def signed_by(pdf: bytes, key: SigningKey) -> bool:
    """Whether one signature, made with this key, covers the whole file unchanged. It needs no network."""
    from pyhanko.pdf_utils.misc import PdfError
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
    from pyhanko_certvalidator import ValidationContext

    try:
        [signature] = PdfFileReader(BytesIO(pdf)).embedded_signatures
        context = ValidationContext(trust_roots=[signature.signer_cert], allow_fetching=False)
        status = validate_pdf_signature(signature, context, skip_diff=True)
    except (PdfError, ValueError, KeyError, TypeError):  # a damaged file can fail in any of the parsers
        return False
    return (
        status.intact
        and status.valid
        and status.coverage == SignatureCoverageLevel.ENTIRE_FILE
        and signature.signer_cert.sha256.hex() == key.fingerprint
    )


def can_sign(key: SigningKey) -> bool:
    """Whether a blank PDF that is signed with this key verifies."""
    return _try_out(bytes(key.sealed), key.fingerprint, seal_password())


@lru_cache(maxsize=4)  # every review page asks, and the answer changes only with these three
def _try_out(sealed: bytes, fingerprint: str, _password: bytes) -> bool:
    key, blank = SigningKey(sealed=sealed, fingerprint=fingerprint), _blank_pdf()
    try:
        return signed_by(sign(blank, key, reason="Trial"), key)
    except Exception:  # the libraries fail in many ways on a kind of key that they do not expect
        return False


def _blank_pdf() -> bytes:
    from pyhanko.pdf_utils.writer import PageObject, PdfFileWriter

    writer, pdf = PdfFileWriter(), BytesIO()
    writer.insert_page(PageObject([], (0, 0, 595, 842)))
    writer.write(pdf)
    return pdf.getvalue()
