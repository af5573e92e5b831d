"""Refuses a date that is in the future in the laboratory's time zone."""

from datetime import date

from django.utils.translation import gettext as _

from lab.accounts.models import Laboratory
from lab.refusal import Refusal


def refuse_future(day: date | None, field: str) -> None:
    if day and day > Laboratory.current().today():
        raise Refusal(_("This date is in the future."), field=field)
