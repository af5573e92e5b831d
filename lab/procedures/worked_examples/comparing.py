"""Holding computed figures against those that an example expects."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from lab.procedures.worked_examples.format import ExpectedResult
from lab.procedures.worked_examples.numbers import Stated
from lab.procedures.worked_examples.outcomes import Aspect, Comparison, Computed
from lab.refusal import Refusal
from lab.validation import Faults
from uncertainty.rounding import last_place, plain, to_place
from uncertainty.units import convert

NUMBERS: tuple[Aspect, ...] = ("value", "u", "U", "k")
# Half a unit of the last digit. A tie may have been rounded either way, and binary noise must not decide it.
HALF = Decimal("0.500001")


def agrees(computed: float, expected: Decimal) -> bool:
    return abs(Decimal(repr(computed)) - expected) <= HALF.scaleb(last_place(expected))


@dataclass(frozen=True)
class Comparer:
    """For one point, or for what belongs to none."""

    section: str
    point: str
    faults: Faults

    def words(self, title: str, aspect: Aspect, expected: str, computed: str | None) -> Comparison:
        return self._made(title, aspect, expected, computed or "", "", is_same=expected == computed)

    def result(
        self, found: Sequence[Computed], expected: ExpectedResult, place: str, *, is_absolute: bool = False
    ) -> Iterator[Comparison]:
        """`is_absolute` says that its value is no difference, which matters between °C and K."""
        for aspect in NUMBERS:
            if text := getattr(expected, aspect):
                with self.faults.at(f"{place}.{aspect}"):
                    yield from self.numbers(
                        found, aspect, text, is_absolute=is_absolute and aspect == "value"
                    )
        if expected.verdict:
            yield self.words(found[0].title, "verdict", expected.verdict, found[0].verdict)

    def numbers(
        self, found: Sequence[Computed], aspect: Aspect, text: str, *, is_absolute: bool = False
    ) -> Iterator[Comparison]:
        numbers, unit = Stated.read(text)
        if getattr(found[0], aspect) is None:
            raise Refusal(
                _("This has no %(symbol)s to compare. Expect its value alone.") % {"symbol": aspect}
            )
        if len(numbers) != len(found):
            why = _("Figures expected here: %(expected)d. The procedure gives %(found)d.")
            raise Refusal(why % {"expected": len(numbers), "found": len(found)})
        for index, (one, number) in enumerate(zip(found, numbers, strict=True), 1):
            own_unit = "" if aspect == "k" else one.unit
            value = getattr(one, aspect)
            value = convert(value, own_unit, unit, difference=not is_absolute) if unit else value
            shown = to_place(value, last_place(number) - 1)
            made = self._made(
                one.title, aspect, plain(number), shown, unit or own_unit, is_same=agrees(value, number)
            )
            yield made.model_copy(update={"point": f"{self.point} #{index}".strip()}) if found[1:] else made

    def _made(
        self, title: str, aspect: Aspect, expected: str, computed: str, unit: str, *, is_same: bool
    ) -> Comparison:
        return Comparison(
            section=self.section,
            point=self.point,
            title=title,
            aspect=aspect,
            expected=expected,
            computed=computed,
            unit="" if unit == "1" else unit,
            agrees=is_same,
        )
