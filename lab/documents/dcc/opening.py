"""Finding the XML of a DCC in a file, without trusting the file."""

import re

from django.utils.translation import gettext as _
from lxml import etree

from lab.documents.dcc.embedded import ROOT, XML_MEGABYTES, embedded_dccs, names_a_dcc
from lab.documents.dcc.vocabulary import DCC
from lab.documents.tabular import limits
from lab.documents.tabular.formats.decoding import decode
from lab.documents.uploads.confined import confined
from lab.refusal import Refusal
from uncertainty import BudgetError
from uncertainty.messages import excerpt

MOST_TAGS = 400_000

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")
_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]{0,200}encoding\s*=\s*["']([\w.-]+)""")


def is_pdf(content: bytes) -> bool:
    return b"%PDF-" in content[:1024]


def may_hold_dcc(content: bytes) -> bool:
    return is_pdf(content) or names_a_dcc(content)


def open_dcc(content: bytes) -> etree._Element:
    limits.check_file(len(content))
    root = _parse(_embedded(content) if is_pdf(content) else content)
    if root.tag != f"{{{DCC}}}{ROOT}":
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
    """Decode the XML, trying UTF-8 first: an editor may change the encoding and not its declaration."""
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
    damaged = Refusal(_("The PDF is damaged or needs a password. Ask its issuer for the DCC as XML."))
    found = confined(embedded_dccs, pdf, past_limits=damaged)
    if found is None:
        raise damaged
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
