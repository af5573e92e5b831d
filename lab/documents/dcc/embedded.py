"""The DCCs that are attached to a PDF."""

import re
import zlib
from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from typing import Any

from pyhanko.pdf_utils.reader import PdfFileReader

from lab.documents.tabular import limits

ROOT = "digitalCalibrationCertificate"
XML_MEGABYTES = 10
MOST_ATTACHMENTS = 50


def names_a_dcc(content: bytes) -> bool:
    # Without its zero bytes, UTF-16 reads as ASCII.
    start = content[:100_000].replace(b"\0", b"")
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<") and ROOT.encode() in start


def embedded_dccs(pdf: bytes) -> set[bytes] | None:
    """The DCCs attached to the PDF, or None if it cannot be read."""
    try:
        _check_index(pdf)
        reader = PdfFileReader(BytesIO(pdf), strict=False)
        if reader.encrypted:
            reader.decrypt("")
        files = islice(_attachments(reader.root), MOST_ATTACHMENTS)
        return {content for content in map(_unpacked, files) if names_a_dcc(content)}
    except Exception:  # pyHanko fails in many ways on a PDF that is not well made
        return None


def _check_index(pdf: bytes) -> None:
    """Refuse a PDF whose index unpacks to too much, since pyHanko sets no limit."""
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
    """The stream's content, cut one byte past the limit, which is enough to refuse it."""
    filters = stream["/Filter"] if "/Filter" in stream else []  # noqa: SIM401
    filters = filters if isinstance(filters, list) else [filters]
    if filters == ["/FlateDecode"]:
        return zlib.decompressobj().decompress(stream.encoded_data, XML_MEGABYTES * 2**20 + 1)
    return b"" if filters else bytes(stream.encoded_data)
