"""Certificate numbers: the laboratory's pattern around a count with no gaps."""

import re
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from certificates.models import Certificate, CertificateSettings
from lab.refusal import Refusal

_FIELD = re.compile(r"\{(YYYY|YY|MM|N{1,9})\}")


@dataclass(frozen=True)
class Number:
    sequence: int
    serial: int
    text: str


def check_pattern(pattern: str, *, yearly_reset: bool) -> None:
    fields = _FIELD.findall(pattern)
    if not re.fullmatch(r"[\w ./#°º-]*", _FIELD.sub("", pattern)):
        raise Refusal(
            _("Use letters, digits, spaces, - / . # and the fields {YYYY}, {YY}, {MM} and {NNNN}."),
            field="pattern",
        )
    if sum(field.startswith("N") for field in fields) != 1:
        raise Refusal(_("The pattern needs the count exactly once, written as {NNNN}."), field="pattern")
    if yearly_reset and not {"YYYY", "YY"} & set(fields):
        raise Refusal(
            _("A count that starts again each year needs {YYYY} or {YY}, or numbers would repeat."),
            field="pattern",
        )


def written(pattern: str, serial: int, day: date) -> str:
    dated = {"YYYY": f"{day:%Y}", "YY": f"{day:%y}", "MM": f"{day:%m}"}
    return _FIELD.sub(lambda field: dated.get(field[1]) or f"{serial:0{len(field[1])}}", pattern)


def following_serial(settings: CertificateSettings, day: date) -> tuple[int, int]:
    """How many certificates there are, and the count that follows from the last one alone."""
    last = Certificate.objects.order_by("-sequence").values_list("sequence", "serial", "issued_on").first()
    if last is None:
        return 0, 1
    issued, serial, issued_on = last
    return issued, 1 if settings.yearly_reset and issued_on.year < day.year else serial + 1


def next_number(settings: CertificateSettings, day: date) -> Number:
    issued, serial = following_serial(settings, day)
    if settings.start_after == issued and (settings.start_year == day.year or not settings.yearly_reset):
        serial = max(serial, settings.start_at)
    return Number(issued + 1, serial, written(settings.pattern, serial, day))


def require_unused(number: Number) -> None:
    if Certificate.objects.filter(number=number.text, sequence__lt=number.sequence).exists():
        raise Refusal(
            _(
                "The next number would be %(number)s, which is taken. Change the pattern of certificate "
                "numbers."
            )
            % {"number": number.text},
            field="pattern",
        )
