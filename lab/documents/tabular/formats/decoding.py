"""From bytes to text, in the encodings that instruments and spreadsheets use."""

import codecs
import re

from charset_normalizer import from_bytes

from uncertainty.messages import BudgetError, Message, gettext_noop, refusal, say

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# A few accents among digits are too little for statistics, so these are told apart by spelling.
_WESTERN = {"cp1252": "Windows-1252", "cp850": "DOS 850", "mac_roman": "Mac Roman"}
_OTHERS = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949", "big5"]
_MISSPELT = re.compile(
    r"[^\x00-\x7fÀ-ÏÑ-ÜßŒà-ïñ-üœ°ºªµ±²³·×€£§©®™‰–—‘’“”«»¿¡´…½¼¾\xa0]"
    r"|[a-z][À-ÖØ-Ü]|[a-z][—–±§£·×¿¡“”…‰²³µ®©«»½¼¾][a-z]|(?<![A-Za-z])[ø¡][CF]\b|[À-ÿ]{4}|\b[æÊ][mgsVAL]\b"
)
_FAMILIAR = re.compile(r"[°º][CF]|µ[mgsVAL]|[cs]ión|[a-z]ñ[aeo]|ção|[Nn]\.?º")
_UTF8_LETTER = re.compile(rb"[\xc2\xc3\xce][\x80-\xbf]|\xe2[\x80-\x88][\x80-\xbf]")
# Serial ports frame their lines with these, terminals colour them, and DOS ends a file with one.
_FRAMING = re.compile("[\x02\x03\x0c\x11\x13\x1a\ufeff]|\x1b\\[[0-9;]{0,20}[mK]")
_BINARY = re.compile("[\x00-\x08]")


def not_a_table() -> BudgetError:
    return refusal(
        gettext_noop(
            "The file is not a table in CSV, text, XLSX, XLS or ODS. "
            "Open it in the program that made it and save it as one of those."
        )
    )


def decode(content: bytes) -> tuple[str, list[Message]]:
    """The text with plain line ends, and a note if its encoding had to be guessed."""
    notes, encoding = [], _unicode_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise refusal(
                gettext_noop("The file is damaged, or is not a table. Export it again as CSV or XLSX.")
            ) from None
        text, name = _legacy(content.removeprefix(codecs.BOM_UTF8))
        template = gettext_noop("The text was read as %(encoding)s. If letters look wrong, save it as UTF-8.")
        notes.append(say(template, encoding=name))
    text = re.sub(r"\r\r?\n|\n\r(?!\n)|\r", "\n", _FRAMING.sub("", text))
    if "\0" in text:
        # A logger that loses power pads its file, and a fixed-width export its texts. Other noise spoils
        # only its own cell.
        text = re.sub(r"(?<=[^\W\d])\0+(?=[,;\t\"])", "", text)
        text = "\n".join(line.strip("\0") for line in text.split("\n"))
    text, noise = _BINARY.subn("\ufffd", text)
    if noise > 1 + len(text) / 200:
        raise not_a_table()
    return text, notes


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000].replace(bytes(4), b"")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _legacy(content: bytes) -> tuple[str, str]:
    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:200])[:20_000]
    if len(_UTF8_LETTER.findall(sample)) >= sample.decode("utf-8", "replace").count("\ufffd"):
        # UTF-8 to which another program has added a line of its own.
        mixed = content.decode("utf-8", "surrogateescape")
        return re.sub("[\udc80-\udcff]", _stray_byte, mixed), "UTF-8 + Windows-1252"
    texts = {name: sample.decode(name, "replace") for name in _WESTERN}
    faults = {name: len(_MISSPELT.findall(t)) - len(_FAMILIAR.findall(t)) for name, t in texts.items()}
    encoding = min(faults, key=faults.__getitem__)
    if faults[encoding] > sum(byte > 127 for byte in sample) / 8:
        guess = from_bytes(sample, cp_isolation=["cp1252", *_OTHERS]).best()
        encoding = guess.encoding if guess else encoding
    return content.decode(encoding, "replace"), _WESTERN.get(encoding, encoding)


def _stray_byte(match: re.Match[str]) -> str:
    return match[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
