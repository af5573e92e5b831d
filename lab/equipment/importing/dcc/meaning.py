"""Which column is which, and what the results mean. A sign is taken from the file or asked, never guessed."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from lab.documents.dcc.contents import Role
from lab.equipment.importing.dcc.series import Series
from lab.equipment.standards.certified_results import Meaning
from uncertainty.rounding import last_place

_ABSOLUTE = ("reference", "value", "measured", "indication", "nominal")


@dataclass(frozen=True)
class Evidence:
    """`declared` is what the file calls the results, and `proven` what its own figures show them to be."""

    declared: Meaning | None
    proven: Meaning | None = None
    against: Series | None = None
    # The results are not the gap between the indication and the reference, with either sign.
    disagrees: bool = False

    @property
    def conflicts(self) -> bool:
        return bool(self.declared and self.proven and self.declared != self.proven)

    @property
    def settled(self) -> Meaning | None:
        return None if self.conflicts or self.disagrees else self.proven or self.declared


def _first(columns: Sequence[Series], *roles: Role) -> Series | None:
    """The column with the first of these roles that any column has. None if several have it."""
    for role in roles:
        if found := [column for column in columns if column.role == role]:
            return found[0] if len(found) == 1 else None
    return None


def likely_place(columns: Sequence[Series], *, is_set: bool) -> Series | None:
    """The column of what the standard is marked with or indicates."""
    roles = {column.role for column in columns}
    if is_set:
        return _first(columns, "nominal")
    if "measured" in roles and not roles & {"reference", "indication"}:
        # Beside a nominal value, the measured one is a meter's indication but a source's true output.
        return (
            _first(columns, "measured")
            if "nominal" not in roles and len(columns) > 1 and "" not in roles
            else None
        )
    if roles & {"measured", "indication", "nominal"}:
        return _first(columns, "indication", "measured", "nominal")
    return _first(columns, "reference") if roles & {"error", "correction"} else None


def likely_result(columns: Sequence[Series], place: Series | None) -> Series | None:
    others = [column for column in columns if column is not place]
    if len(others) == 1:
        return others[0]
    return _first(others, "correction", "error", "value", "reference", "measured", "nominal")


def evidence(
    columns: Sequence[Series], place: Series, result: Series, unit: str, *, is_set: bool
) -> Evidence:
    if result.role in _ABSOLUTE:
        # Some certificates call a measured deviation the measured value.
        return Evidence("value", None if result.role == "measured" else "value")
    # For a weight or a block, certificates call "error" both value − nominal and nominal − value.
    declared: Meaning | None = "error" if result.role == "error" and not is_set else None
    declared = "correction" if result.role == "correction" else declared
    others = [column for column in columns if column is not place and column is not result]
    truth = _first(others, "reference", "value", "measured", "nominal")
    if truth is None or place.role == "reference":
        return _against_the_indication(others, place, result, unit, declared)
    fitting = _signs(place, truth, result, unit)
    if place.role == "nominal" and truth.role == "reference" and not fitting:
        return _against_the_indication(others, truth, result, unit, declared)
    return _judged(declared, fitting, truth)


def _against_the_indication(
    others: Sequence[Series], truth: Series, result: Series, unit: str, declared: Meaning | None
) -> Evidence:
    """What the results mean, in a table by true value that also has a column of indications."""
    shown = _first(others, "indication", "measured") if truth.role == "reference" else None
    return _judged(declared, _signs(shown, truth, result, unit), shown) if shown else Evidence(declared)


def _judged(declared: Meaning | None, fitting: Sequence[Meaning], against: Series) -> Evidence:
    return Evidence(declared, fitting[0] if len(fitting) == 1 else None, against, disagrees=not fitting)


def _signs(shown: Series, truth: Series, result: Series, unit: str) -> list[Meaning]:
    """The meanings that fit every row: to within rounding, or failing that to within U as well."""

    def rounding(figure: Decimal, of: Series) -> Decimal:
        """A nominal value is exact, however few its digits."""
        return Decimal(0 if of.role == "nominal" else 5).scaleb(last_place(figure) - 1)

    sizes = result.uncertainties(unit) or [None] * len(result.figures)
    rows = [
        (x - y, r, rounding(x, shown) + rounding(y, truth) + rounding(r, result), U or 0)
        for x, y, r, U in zip(
            shown.values(unit), truth.values(unit), result.values(unit, difference=True), sizes, strict=True
        )
        if x is not None and y is not None and r is not None
    ]
    signs: dict[Meaning, int] = {"error": 1, "correction": -1}
    for with_U in (0, 1):
        fitting = [
            meaning
            for meaning, sign in signs.items()
            if all(abs(gap - sign * r) <= slack + with_U * U for gap, r, slack, U in rows)
        ]
        if fitting:
            return fitting
    return []
