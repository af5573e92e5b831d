"""Finding the XML of a DCC in a file, without trusting the file."""

import re
import zlib
from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _
from lxml import etree
from pyhanko.pdf_utils.reader import PdfFileReader

from lab.documents.dcc.vocabulary import DCC
from lab.documents.reading import limits
from lab.documents.reading.decoding import decode
from lab.refusal import Refusal
from uncertainty import BudgetError
from uncertainty.messages import excerpt

XML_MEGABYTES = 10
MOST_TAGS = 400_000
MOST_ATTACHMENTS = 50

_ROOT = "digitalCalibrationCertificate"
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")
_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]{0,200}encoding\s*=\s*["']([\w.-]+)""")


def is_pdf(content: bytes) -> bool:
    return b"%PDF-" in content[:1024]


def _names_a_dcc(content: bytes) -> bool:
    # Without its zero bytes, UTF-16 reads as ASCII.
    start = content[:100_000].replace(b"\0", b"")
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<") and _ROOT.encode() in start


def may_hold_dcc(content: bytes) -> bool:
    return is_pdf(content) or _names_a_dcc(content)


def open_dcc(content: bytes) -> etree._Element:
    limits.check_file(len(content))
    root = _parse(_embedded(content) if is_pdf(content) else content)
    if root.tag != f"{{{DCC}}}{_ROOT}":
        raise Refusal(_("This XML is not a Digital Calibration Certificate (DCC)."))
    version = root.get("schemaVersion", "").strip()
    if not re.match(r"3\.[0-3](?!\d)", version):
        raise Refusal(
            _("This DCC is of version %(version)s, and Traza reads 3.0 to 3.3. Ask its issuer for another.")
            % {"version": excerpt(version) or "?"}
        )
    return root


def _too_large() -> Refusal:
    return Refusal(
        _("The XML is larger than %(size)d MB or has more than %(tags)d tags, the most that is read.")
        % {"size": XML_MEGABYTES, "tags": MOST_TAGS}
    )


def _parse(content: bytes) -> etree._Element:
    if len(content) > XML_MEGABYTES * 2**20 or content.count(b"<") > MOST_TAGS:
        raise _too_large()
    parser = etree.XMLParser(
        resolve_entities=False, load_dtd=False, no_network=True, remove_comments=True, remove_pis=True
    )
    text = _text(content)
    declaration = _DECLARATION.match(text)
    try:
        root = etree.fromstring(text[declaration.end() if declaration else 0 :].encode(), parser)
    except etree.XMLSyntaxError as error:
        if "<!DOCTYPE" not in text:
            raise Refusal(
                _("The XML is damaged or cut short at line %(line)d. Ask its issuer for the file again.")
                % {"line": error.lineno or 1}
            ) from None
    else:
        if not root.getroottree().docinfo.doctype:
            return root
    raise Refusal(_("The XML has a document type (DTD), which no DCC needs and Traza does not read."))


def _text(content: bytes) -> str:
    """An editor that saves in another encoding leaves the declaration as it was, so the bytes come first."""
    declared = _DECLARED.match(content)
    for encoding in ("utf-8", declared[1].decode()) if declared else ():
        try:
            return (
                content.decode(encoding) if not encoding.lower().startswith("utf-16") else decode(content)[0]
            )
        except (ValueError, LookupError):
            continue
    try:
        return decode(content)[0]
    except BudgetError:
        raise Refusal(_("The XML is damaged. Ask its issuer for the file again.")) from None


def _embedded(pdf: bytes) -> bytes:
    try:
        _check_index(pdf)
        reader = PdfFileReader(BytesIO(pdf), strict=False)
        if reader.encrypted:
            reader.decrypt("")
        files = islice(_attachments(reader.root), MOST_ATTACHMENTS)
        found = {content for content in map(_unpacked, files) if _names_a_dcc(content)}
    except (Refusal, BudgetError):
        raise
    except Exception:  # pyHanko fails in many ways on a PDF that is not well made
        raise Refusal(
            _("The PDF is damaged or needs a password. Ask its issuer for the DCC as XML.")
        ) from None
    if len(found) > 1:
        raise Refusal(_("The PDF holds several DCCs. Save the right one from a PDF viewer, and choose that."))
    if not found:
        raise Refusal(
            _(
                "The PDF has no Digital Calibration Certificate (DCC) inside. Copy its table into a "
                "spreadsheet, or type it under “Enter a certificate”."
            )
        )
    return found.pop()


def _check_index(pdf: bytes) -> None:
    """pyHanko unpacks a PDF's index streams whatever their size."""
    total, whole = 0, memoryview(pdf)
    for found in re.finditer(rb"/(?:ObjStm|XRef)\b[^/]?.{0,1000}?stream\r?\n", pdf, re.DOTALL):
        unpacker, start = zlib.decompressobj(), found.end()
        try:
            while not unpacker.eof and start < len(pdf):
                total += len(unpacker.decompress(whole[start : start + 4096]))
                start += 4096
                if total > limits.UNPACKED_MEGABYTES * 2**20:
                    raise ValueError(total)
        except zlib.error:
            continue


def _attachments(catalogue: Any) -> Iterator[Any]:
    """The streams of the document's associated files (PDF/A-3) and of its tree of attachments."""

    def entry(dictionary: Any, key: str) -> Any:
        # Indexing follows a reference, which `get` does not.
        return dictionary[key] if key in dictionary else {}  # noqa: SIM401

    files = list(entry(catalogue, "/AF"))
    nodes = [entry(entry(catalogue, "/Names"), "/EmbeddedFiles")]
    for node in islice(nodes, MOST_ATTACHMENTS):
        files += list(entry(node, "/Names"))[1::2]
        nodes += [kid.get_object() for kid in entry(node, "/Kids")]
    for file in files:
        streams = entry(file.get_object(), "/EF")
        yield from [streams[key] for key in ("/F", "/UF") if key in streams][:1]


def _unpacked(stream: Any) -> bytes:
    """At most one byte past the limit, which is enough to refuse it."""
    filters = stream["/Filter"] if "/Filter" in stream else []  # noqa: SIM401
    filters = filters if isinstance(filters, list) else [filters]
    if filters == ["/FlateDecode"]:
        return zlib.decompressobj().decompress(stream.encoded_data, XML_MEGABYTES * 2**20 + 1)
    return b"" if filters else bytes(stream.encoded_data)
