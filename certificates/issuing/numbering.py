"""Certificate numbers: the laboratory's pattern around a count with no gaps."""

import re
from dataclasses import dataclass
from datetime import date

from django.db.models import Max, Min
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from certificates.models import Certificate, CertificateSettings
from certificates.verification import missing
from lab.refusal import Refusal

_FIELD = re.compile(r"\{(YYYY|YY|MM|N{1,9})\}")
_PARTS = {"YYYY": "(?P<YYYY>[0-9]{4})", "YY": "(?P<YY>[0-9]{2})", "MM": "(?P<MM>[0-9]{2})"}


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


def read(number: str, pattern: str, today: date) -> tuple[int, int] | None:
    """The year and the count in a number, if it is of this pattern."""
    expression = ""
    for place, part in enumerate(re.split(r"\{(\w+)\}", " ".join(pattern.split()))):
        if place % 2 == 0:
            expression += re.escape(part)
        elif part in _PARTS:
            expression += f"(?P={part})" if _PARTS[part] in expression else _PARTS[part]
        else:
            # All its digits, or a slip in a number with no separators would read as another count.
            expression += f"(?P<count>[0-9]{{{len(part)},9}})"
    dashes = dict.fromkeys(map(ord, "‐‑–−"), "-")  # as copied from a PDF
    if not (found := re.fullmatch(expression, " ".join(number.translate(dashes).split()), re.IGNORECASE)):
        return None
    parts = {name: int(digits) for name, digits in found.groupdict().items()}
    year = parts.get("YYYY", today.year // 100 * 100 + parts.get("YY", today.year % 100))
    return year, parts["count"]


def following_serial(settings: CertificateSettings, day: date) -> tuple[int, int]:
    """How many certificates have been issued, and the next serial number after them.

    Each year continues from its own highest serial, so a wrong clock never repeats a number.
    """
    latest = _latest(settings.pattern)
    of_the_year = Certificate.objects.filter(issued_on__year=day.year).aggregate(n=Max("serial", default=0))
    used = [issued.serial for issued in latest if issued.year == day.year or not settings.yearly_reset]
    return max((issued.sequence for issued in latest), default=0), max([of_the_year["n"], *used]) + 1


def _latest(pattern: str) -> list[missing.Issued]:
    """The last stored certificate, and any later ones that are missing but whose numbers were used."""
    stored, noted = missing.last_stored(), missing.last_noted()
    latest = [stored] if stored else []
    sequence, serial = (stored.sequence, stored.serial) if stored else (0, 0)
    if noted and noted.sequence >= sequence:
        latest.append(noted)
    for event in missing.issues_after(sequence):
        number, day = event.content["subject"], event.at.date()
        year, serial = read(number, pattern, day) or (day.year, serial + 1)
        sequence += 1
        latest.append(missing.Issued(sequence=sequence, serial=serial, year=year, number=number))
    return latest


def next_number(settings: CertificateSettings, day: date) -> Number:
    issued, serial = following_serial(settings, day)
    if settings.start_year == day.year or (settings.start_after == issued and not settings.yearly_reset):
        serial = max(serial, settings.start_at)
    return Number(issued + 1, serial, written(settings.pattern, serial, day))


def date_warnings(settings: CertificateSettings, day: date, measured_on: date) -> list[str]:
    """Warnings that the server's clock is or was wrong. They block nothing, as it may be right now."""
    last = Certificate.objects.order_by("-sequence").values_list("issued_on", flat=True).first()
    names = {"today": date_format(day), "measured": date_format(measured_on), "year": day.year}
    warnings = []
    if day < measured_on:
        warnings.append(_("The certificate would be dated %(today)s, before it was measured (%(measured)s)."))
    if last and day < last:
        names["last"] = date_format(last)
        warnings.append(_("The server's date is %(today)s, but the last certificate is dated %(last)s."))
    if _count_is_unknown(settings, day):
        warnings.append(
            _(
                "Traza has numbered only years after %(year)d. If numbers of that year went out in another "
                "way, give the next count under Certificate settings."
            )
        )
    return [warning % names for warning in warnings]


def _count_is_unknown(settings: CertificateSettings, day: date) -> bool:
    if not settings.yearly_reset or 0 < settings.start_year <= day.year:
        return False
    first = Certificate.objects.aggregate(first=Min("issued_on"))["first"]
    return day.year < (first.year if first else settings.start_year)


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
