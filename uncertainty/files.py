"""Budgets and fits as files. The format is judged by the content, never by the name."""

import codecs
import json
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

import tomli_w

from uncertainty import limits
from uncertainty.budget import Budget
from uncertainty.curves import Fit
from uncertainty.messages import BudgetError, excerpt, gettext_noop, refusal
from uncertainty.nist.reading import Tell, is_nist, read_nist, warn

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LISTS_OF_NUMBERS = re.compile(r"\[([-0-9.,\s]*)\]")
# Any bytes pass for Windows-1252, but another code page or damaged UTF-8 comes out as nonsense.
_GARBLED = re.compile(
    r"[\ufffd¤¦¨¬¯¸ˆ˜ƒ‹›†‡]"  # no character, or one that nobody types
    r"|[^\x00-\x7f\xa0]{4}"  # a word in another alphabet
    r"|[ÂÃÎâ][^\x00-\x7fÀ-ÿ]"  # UTF-8
    r"|[¡¢£¥§©][^\x00-\x7f\xa0ÁÉÍÓÚ]|[¢£][A-Za-z]"  # East Asian signs: °C as ¡ãC or ¢XC
    r"|(?<![A-Za-z])[ø¡][CF]\b|\bæ[mgsVAL]\b|ci—n\b|[a-z]‚[a-z]"  # DOS and Mac: øC, æm, calibraci—n
)
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_KEY = rf"{_KEY_PART}(?:[ \t]*+\.[ \t]*+{_KEY_PART})*+"
# Comments and long strings come first, so that nothing in them is taken for a key.
_TOML_TOKEN = re.compile(
    r'#.*|"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    rf"|^[ \t]*+\[\[?[ \t]*+(?P<heading>{_KEY})(?=[ \t]*+\])"
    rf"|(?P<key>{_KEY})(?P<assigned>[ \t]*+=)?"
    r"""|["'].*""",
    re.MULTILINE,
)
_KEY_PARTS = 20
_TABLES = 100_000
_TYPOGRAPHY = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "−": "-"})


def decode(content: bytes) -> str:
    """Text as editors save it: UTF-8, UTF-16 or Windows-1252, with any line ends."""
    if len(content) > limits.FILE_BYTES:
        raise refusal(
            gettext_noop("The file is larger than %(limit)s MB. Check that it is the right one."),
            limit=limits.FILE_BYTES // 2**20,
        )
    encodings = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:2]:
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding, "replace" if encoding == "cp1252" else "strict")
        except UnicodeDecodeError:
            continue
        text = text.replace("\ufeff", "").rstrip("\0\x1a")
        if not re.search(r"[\x00-\x08]", text):
            if encoding == "cp1252":
                _refuse_other_code_pages(text)
            return re.sub(r"[\u00a0\u202f\u2009]", " ", re.sub(r"\r\r?\n|\r", "\n", text))
    raise refusal(gettext_noop("The file is not text. Save it as TOML or JSON, in UTF-8."))


def _refuse_other_code_pages(text: str) -> None:
    if garbled := _GARBLED.search(text):
        raise refusal(
            gettext_noop("Line %(line)s has characters in an unknown encoding. Save the file as UTF-8."),
            line=text.count("\n", 0, garbled.start()) + 1,
        )


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise refusal(gettext_noop("The key '%(key)s' is given twice. Keep one."), key=excerpt(key))
    return table


def _refuse_decimal_commas(text: str) -> None:
    """Refuse [99,81, 99,80], which is well-formed and would be read as four numbers."""
    for match in _LISTS_OF_NUMBERS.finditer(text):
        pieces = [piece.strip(",") for piece in match[1].split()]
        joined = [piece for piece in pieces if "," in piece]
        if len(pieces) > 1 and joined and all(re.fullmatch(r"-?\d+,\d+", piece) for piece in joined):
            raise refusal(
                gettext_noop(
                    "Line %(line)s: the commas in %(text)s may be decimal marks. Write decimal points, put "
                    "each number in quotes, or put a space after every comma."
                ),
                line=text.count("\n", 0, match.start()) + 1,
                text=excerpt(" ".join(match[0].split())),
            )


def _read_toml(text: str) -> dict[str, Any]:
    """Parse TOML within limits: tomllib's memory grows with the square of a key's parts."""
    tables, headings = 0, set()
    for token in _TOML_TOKEN.finditer(text):
        key = token["heading"] or token["key"]
        if not key or token["heading"] in headings:
            continue
        if not (token["heading"] or token["assigned"]) and key.count(".") < _KEY_PARTS:
            continue
        parts = sum(1 for _ in re.finditer(_KEY_PART, key))
        if parts > _KEY_PARTS:
            raise refusal(
                gettext_noop("Line %(line)s has a key of more than %(limit)s dotted parts. Check the file."),
                line=text.count("\n", 0, token.start()) + 1,
                limit=_KEY_PARTS,
            )
        tables += parts if token["heading"] else parts - 1
        if token["heading"]:
            headings.add(key)
        if tables > _TABLES:
            raise refusal(
                gettext_noop("The file has more than %(limit)s tables. Check that it is the right one."),
                limit=_TABLES,
            )
    return tomllib.loads(text)


def _unreadable(text: str, is_json: bool, error: Exception) -> BudgetError:
    lines, place = text.strip("\n").split("\n"), re.search(r"line (\d+)", str(error))
    number = int(place[1]) if place else len(lines)
    line = text.split("\n")[number - 1] if place else lines[-1]
    if re.search(r"[=:]\s*-?\d+,\d", line):
        template = gettext_noop(
            "Line %(line)s, '%(text)s', is not valid %(format)s. "
            "Write a decimal point, or put the number in quotes."
        )
    else:
        template = gettext_noop(
            "Line %(line)s, '%(text)s', is not valid %(format)s. "
            "Check its quotes, commas and brackets (%(detail)s)."
        )
    detail = re.split(r" \(at |: line ", str(error))[0]
    return refusal(
        template,
        line=number,
        text=excerpt(line.strip()),
        format="JSON" if is_json else "TOML",
        detail=excerpt(detail),
    )


def _is_content(line: str) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith(("#", "//"))


def parse_table(text: str) -> dict[str, Any]:
    """The data in TOML or JSON text."""
    if not text.strip():
        raise refusal(gettext_noop("The file is empty. Check that it was saved."))
    text = re.sub(r"\A(\s*)```\w*|```\s*\Z", r"\1", text)  # as copied from a page of documentation
    is_json = next((line for line in text.split("\n") if _is_content(line)), "").lstrip().startswith("{")
    _refuse_decimal_commas(text)
    errors = []
    # A word processor's quotes and minus signs are mended only where the text fails without that.
    for attempt in dict.fromkeys([text, text.translate(_TYPOGRAPHY)]):
        try:
            return dict(
                json.loads(attempt, object_pairs_hook=_no_repeats) if is_json else _read_toml(attempt)
            )
        except BudgetError:
            raise
        except RecursionError:
            raise refusal(
                gettext_noop("The file is not valid %(format)s: its brackets are nested too deeply."),
                format="JSON" if is_json else "TOML",
            ) from None
        except ValueError as error:
            errors.append(error)
    raise _unreadable(text, is_json, errors[-1])


def read_bytes(path: Path, limit: int) -> bytes:
    """Reads at most one byte past the limit, which is enough to refuse the file."""
    try:
        with path.open("rb") as stream:
            return stream.read(limit + 1)
    except OSError as error:
        raise refusal(
            gettext_noop("The file cannot be opened: %(reason)s. Check its name."),
            reason=error.strerror or "?",
        ) from None


def _text_of(file: bytes | Path) -> str:
    return decode(file if isinstance(file, bytes) else read_bytes(file, limits.FILE_BYTES))


def _without_example(data: dict[str, Any]) -> dict[str, Any]:
    """The data without an example's published figures, which are no part of its budget or fit."""
    return {key: value for key, value in data.items() if key != "example"}


def read_budget(file: bytes | Path, *, tell: Tell = warn) -> Budget:
    """Read TOML, JSON or a NIST file. `tell` hears any note about the file. Raises BudgetError."""
    text = _text_of(file)
    if is_nist(text):
        return read_nist(text, tell=tell)
    data = _without_example(parse_table(text))
    if "inputs" not in data and {"x", "y"} <= data.keys():
        raise refusal(gettext_noop("This file holds a curve to fit, not a budget. Open it as a fit."))
    return Budget.from_data(data)


def read_fit(file: bytes | Path) -> Fit:
    data = _without_example(parse_table(_text_of(file)))
    if "inputs" in data:
        raise refusal(gettext_noop("This file holds a budget, not a curve to fit. Evaluate it instead."))
    return Fit.from_data(data)


def to_toml(table: Budget | Fit) -> str:
    return tomli_w.dumps(table.to_data(), multiline_strings=True)
