"""Text whose columns are separated by spaces alone."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from lab.documents.tabular import limits
from lab.documents.tabular.values.cells import Kind, read_cell
from lab.documents.tabular.values.units import as_unit


class Word(NamedTuple):
    start: int
    end: int
    text: str


_WORD = re.compile(r'"[^"]*"|\S+')
_FIGURES = re.compile(r"(?<!\S)[-+]?\d[\d.,]*(?!\S)")
_PHRASE = re.compile(r"\S+(?: \S+)*")


def split_at_spaces(lines: list[str]) -> list[list[str]]:
    # A cell may be several words (a date, a time and 'PM'), but not two numbers.
    limits.check_extent(cells=sum(len(line.split()) for line in lines) // 3)
    limits.check_extent(cells=sum(len(_FIGURES.findall(line)) for line in lines))
    signs = _dashes_are_signs(lines)
    split = [_words(line, signs) for line in lines]
    figures = [sum(read_cell(word.text).kind is not Kind.TEXT for word in words) for words in split]
    lengths: Counter[int] = Counter()
    for words, count in zip(split, figures, strict=True):
        lengths[len(words)] += count
    width = max(lengths, key=lambda length: (lengths[length], length))
    spans = _spans(
        [words for words, count in zip(split, figures, strict=True) if count and len(words) == width]
    )
    rows = []
    for line, words, count in zip(lines, split, figures, strict=True):
        phrases = [Word(*match.span(), match[0]) for match in _PHRASE.finditer(line)]
        is_data = 2 * count >= len(words) and not (len(phrases) == width < len(words))
        if len(words) != width and not is_data:
            # A head or a title has spaces inside its cells; a '#' before a head is not one of them.
            words = words[1:] if words[0].text == "#" and len(words) == width + 1 else phrases
        rows.append(_placed(words, spans) if len(words) < width else [word.text for word in words])
    return rows


def _dashes_are_signs(lines: list[str]) -> bool:
    """True if '-  1.25' is a negative number, as balances print it, and the dash is no empty cell."""
    if any(re.search(r"\+ +\d", line) for line in lines):
        return True
    figures = [line for line in lines if re.search(r"\d[.,]\d", line)]
    dashed = [line for line in figures if re.search(r"(^|\s)[-−] +\d", line)]
    weighed = all(re.search(r"[-−] +[\d.,]+ *[^\W\d]+\s*$", line) for line in dashed)
    return weighed and len(dashed) < len(figures)


def _words(line: str, signs: bool) -> list[Word]:
    words: list[Word] = []
    for match in _WORD.finditer(line):
        word = Word(*match.span(), match[0].strip('"'))
        if words and _belong_together(words[-1], word, signs):
            before = words.pop()
            word = Word(before.start, word.end, f"{before.text} {word.text}")
        words.append(word)
    return words


def _belong_together(first: Word, second: Word, signs: bool) -> bool:
    before, after = read_cell(first.text), read_cell(second.text)
    if first.text in ("+", "-", "−"):
        return (signs or first.text != "-") and after.kind is Kind.NUMBER and second.text[0].isdigit()
    if before.kind is Kind.NUMBER:
        return before.unit is None and as_unit(second.text) is not None
    if before.kind is Kind.MOMENT:
        return read_cell(f"{first.text} {second.text}").kind is Kind.MOMENT
    return second.start - first.end == 1 and second.text.startswith(("(", "[")) and first.text[:1] not in "(["


def _spans(rows: list[list[Word]]) -> list[tuple[int, int]]:
    """Where each column starts and ends, if the full rows line up."""
    spans = [(min(w.start for w in words), max(w.end for w in words)) for words in zip(*rows, strict=True)]
    return spans if all(left[1] <= right[0] for left, right in pairwise(spans)) else []


def _placed(words: list[Word], spans: list[tuple[int, int]]) -> list[str]:
    """The cells of a short row, with each word in the column under which it stands."""
    places = [[i for i, (start, end) in enumerate(spans) if w.start < end and start < w.end] for w in words]
    if any(len(place) != 1 for place in places) or len({place[0] for place in places}) < len(words):
        return [word.text for word in words]
    row = [""] * len(spans)
    for word, (place,) in zip(words, places, strict=True):
        row[place] = word.text
    return row
