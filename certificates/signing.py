"""The PAdES signature on a certificate's PDF, through pyHanko."""

import logging
import warnings
from io import BytesIO

from certificates.keys import seal_password
from certificates.models import SigningKey

# pyHanko logs a traceback for every signer that no authority vouches for. We compare the key itself.
logging.getLogger("pyhanko.sign.validation").setLevel(logging.CRITICAL)
# It imports DSA, which no key of ours can be.
warnings.filterwarnings("ignore", "DSA is deprecated")


def sign(pdf: bytes, key: SigningKey, *, reason: str) -> bytes:
    # Imported here: it is slow to load, and few requests need it.
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    signer = signers.SimpleSigner.load_pkcs12_data(bytes(key.sealed), (), seal_password())
    metadata = signers.PdfSignatureMetadata(
        field_name="Laboratory",
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
        reason=reason,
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
