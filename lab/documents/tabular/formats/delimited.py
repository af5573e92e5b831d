"""Cuts text into cells. The separator is the one under which most of the file makes sense."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence

from lab.documents.tabular import limits
from lab.documents.tabular.formats.aligned import split_at_spaces
from lab.documents.tabular.formats.named_values import are_pairs, split_pairs
from lab.documents.tabular.sheets import Sheet, rectangle
from lab.documents.tabular.values.cells import Kind, read_cell
from lab.documents.tabular.values.units import split_head
from uncertainty.messages import Message, excerpt, gettext_noop, refusal, say

# In order of preference. A comma and a space is how numbers with decimal commas are listed.
SEPARATORS = ("\t", ";", "|", ", ", ",", " ")
SAMPLE_LINES = 300
SAMPLE_CHARACTERS = 1000

_DECLARED = re.compile(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', re.I)


def split_text(text: str) -> Sheet:
    open_ended, text = not text[-1:].isspace(), text.rstrip()
    limits.check_extent(rows=text.count("\n") + 1)
    notes: list[Message] = []
    if declared := _DECLARED.match(text):
        text, separator = text[declared.end() :], declared[1]
    else:
        text = _unwrapped(text)
        if are_pairs(_sample(text)):
            limits.check_extent(cells=text.count("=") + text.count(":"))
            return Sheet("", rectangle(split_pairs(text.split("\n"))), "=")
        separator = _choose_separator(_sample(text), notes)
    if separator != " ":
        # A workbook's empty margins come out as separators, so only a gross excess is refused unread.
        limits.check_extent(cells=text.count(separator) // 4)
    rows = rectangle(_split(text, separator))
    if separator == " " and any(row[0] and not row[-1] and any(row[1:]) for row in rows):
        notes.append(
            say(
                gettext_noop(
                    "Only spaces separate the columns, and some rows are short. "
                    "Check that their values are in the right columns."
                )
            )
        )
    return Sheet("", rows, separator, notes=notes, open_ended=open_ended)


def _sample(text: str) -> list[str]:
    lines = [line for line in text.split("\n") if line.strip()]
    if len(lines) > 2 * SAMPLE_LINES:
        lines = lines[:SAMPLE_LINES] + lines[-SAMPLE_LINES:]
    return [line[:SAMPLE_CHARACTERS] for line in lines]


def _unwrapped(text: str) -> str:
    """Remove the quotes around whole lines, which a spreadsheet adds after using the wrong separator."""
    lines = _sample(text)
    if len(lines) < 2 or not all(re.fullmatch(r'"([^"]|"")*[,;\t]([^"]|"")*"', line) for line in lines):
        return text
    if any(read_cell(line[1:-1]).kind is Kind.NUMBER for line in lines):
        return text
    return "\n".join(line[1:-1].replace('""', '"') for line in text.split("\n"))


def _choose_separator(lines: list[str], notes: list[Message]) -> str:
    text = "\n".join(lines)
    candidates = list(SEPARATORS[:3] if _is_one_column(lines, notes) else SEPARATORS)
    if '"' in text or not re.search(r"\d,\d+, ", text) or re.search(r"\d\.\d+(,|$)", text, re.M):
        candidates = [separator for separator in candidates if separator != ", "]
    scores = {
        separator: _score(_split(text, separator), separator)
        for separator in candidates
        if separator in text or separator == "\t"
    }
    best = max(scores, key=scores.__getitem__)
    return " " if best == "," and _commas_are_marks(lines, notes) else best


def _commas_are_marks(lines: list[str], notes: list[Message]) -> bool:
    """True if the commas are decimal marks, as in 'N 20,0003 g', and do not separate cells."""
    cut = [line.strip() for line in lines if "," in line]
    if any(re.search(r'(?<!\d),|,(?!\d)|,\d+[.,]|"', line) for line in cut):
        return False
    starts = [line.partition(",")[0] for line in cut]
    if not all(read_cell(start).kind is Kind.TEXT and re.search(r"\s[-+−]?\d+$", start) for start in starts):
        return False
    if _counts_up([start.split()[-1] for start in starts], ","):
        return False
    template = gettext_noop(
        "'%(text)s' was read as one number. If it is two, add a head with two names, such as a,b."
    )
    notes.append(say(template, text=excerpt(f"{starts[0].split()[-1]},{cut[0].split(',')[1].split()[0]}")))
    return True


def _score(rows: list[list[str]], separator: str) -> float:
    """The share of each row that reads as numbers and dates, and a bonus for rows of one length."""
    shares = [
        sum(len(text) for text in row if read_cell(text).kind is not Kind.TEXT) / (sum(map(len, row)) or 1)
        for row in rows
    ]
    if separator == " ":
        return sum(share for share in shares if share >= 0.5)
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    # Commas also stand in numbers and in prose, so their regularity proves less.
    return sum(shares) + max(lengths.values(), default=0) * (0.5 if "," in separator else 0.75)


def _is_one_column(lines: list[str], notes: list[Message]) -> bool:
    """Whether lines such as '99,80' are one number each, and not two."""
    cells = [read_cell(re.sub(r'^"([^"]*)"$', r"\1", line.strip())) for line in lines]
    places = [i for i, cell in enumerate(cells) if cell.kind is Kind.NUMBER]
    body = cells[places[0] :] if places else []
    if not body or sum(cell.kind is not Kind.TEXT for cell in body) < 0.5 * len(body):
        return False
    if any(cell.kind is Kind.TEXT and re.fullmatch(r"[-+\d.]*(,[-+\d.]*)+", cell.text) for cell in body):
        return False
    cut = [lines[i].strip() for i in places if "," in lines[i] and '"' not in lines[i]]
    head = lines[places[0] - 1].strip() if places[0] else ""
    if not cut:
        spaced = all(re.fullmatch(r"\d+ \d[\d .]*", cells[i].text) for i in places)
        if not spaced:
            return True
        names = split_head(head)[0].split()
        if len(names) > 1 and _counts_up(lines[places[0] :], " "):
            return False
        if len(names) != 1:
            template = gettext_noop(
                "'%(text)s' was read as one number. If it is several, put tabs or semicolons between them."
            )
            notes.append(say(template, text=excerpt(cells[places[0]].text)))
        return True
    if all(line.endswith(",") for line in cut):
        return False
    if head and "," not in split_head(head)[0] and not _counts_up(cut, ","):
        return True
    if re.search(r",\S", split_head(head)[0]):
        return False
    if _counts_up(cut, ",") and (not head or "," in head):
        template = gettext_noop(
            "'%(text)s' was read as two cells. If it is one number, give its column a head with no comma."
        )
        notes.append(say(template, text=excerpt(cut[0])))
        return False
    template = gettext_noop(
        "'%(text)s' was read as one number. If it is two, add a head with two names, such as a,b."
    )
    notes.append(say(template, text=excerpt(cut[0])))
    return True


def _counts_up(lines: Sequence[str], separator: str) -> bool:
    firsts = [line.strip().partition(separator)[0] for line in lines[:20]]
    return len(firsts) > 2 and any(firsts == [str(start + i) for i in range(len(firsts))] for start in (0, 1))


def _split(text: str, separator: str) -> list[list[str]]:
    if separator == " ":
        return split_at_spaces(text.split("\n"))
    if separator == ", ":
        rows = [line.split(separator) for line in text.split("\n")]
    else:
        rows = _quoted_records(text, separator) or [_one_line(line, separator) for line in text.split("\n")]
    return [[cell.strip() for cell in row] for row in rows]


def _quoted_records(text: str, separator: str) -> list[list[str]] | None:
    """The records, unless a stray quote or a pair of ditto marks would swallow the lines after it."""
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
    joined = (cell for row in rows for cell in row if "\n" in cell and separator in cell)
    return (
        None
        if any(cell.startswith(("\n", separator)) or cell.endswith(separator) for cell in joined)
        else rows
    )


def _one_line(line: str, separator: str) -> list[str]:
    if line.count('"') % 2:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        raise refusal(
            gettext_noop("The line that starts '%(text)s' is too long to be part of a table."),
            text=excerpt(line),
        ) from None
