"""What Traza takes from a DCC, as the file states it. Numbers are decimal text."""

from datetime import date
from typing import Literal

from lab.stored import Document

Role = Literal["nominal", "reference", "measured", "indication", "value", "error", "correction", "other", ""]
State = Literal["before", "after", ""]


class Figure(Document):
    """`unit` is D-SI text, and `value` is empty where the file has none."""

    value: str
    unit: str
    U: str = ""
    k: str = ""


class Column(Document):
    """`forms` holds the column once for each unit in which the file gives it."""

    title: str
    description: str = ""
    role: Role = ""
    forms: list[list[Figure]]
    from_intervals: bool = False


class ResultTable(Document):
    title: str
    state: State
    labels: list[str]
    # The settings at which each row holds, where the file marks them as such: "1000 Hz; 4-wire".
    bands: list[str] = []
    columns: list[Column]


class Item(Document):
    name: str
    maker: str
    model: str
    identifiers: list[str]


class Contents(Document):
    issuer: str
    number: str
    calibrated_on: date | None
    issued_on: date | None
    due_on: date | None
    replaces: str
    adjusted: bool
    items: list[Item]
    tables: list[ResultTable]
    # Single figures that carry a label, such as a platinum thermometer's R0, A and B.
    constants: dict[str, Figure]
    validity: list[Figure]
    # The titles of results that are no table of real numbers.
    unread: list[str]
