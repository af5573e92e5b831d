"""The records in use that were stored with a unit of several meanings, for the first page to point out."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from lab.equipment.models import Instrument, Study
from lab.procedures.models import ScopeEntry, Version
from lab.quality.models import Check, Comparison
from lab.unclear_units import question_about, questions_about
from traza.backups.history import Notice

SHOWN = 5


def _unclear(records: QuerySet[Any]) -> QuerySet[Any]:
    units = records.order_by().values_list("unit", flat=True).distinct()
    return records.filter(unit__in=list(filter(question_about, units))).order_by("pk")[:SHOWN]


def notices() -> Iterator[Notice]:
    """The first few, so that the day's work stays in sight. Each correction brings up another."""
    return islice(_notices(), SHOWN)


def _notices() -> Iterator[Notice]:
    in_use = Instrument.objects.exclude(status=Instrument.Status.RETIRED)
    kinds = (in_use, Study.objects.all(), Check.objects.all(), Comparison.objects.all())
    found = [(record, record.unit, record.get_absolute_url()) for kind in kinds for record in _unclear(kind)]
    found += [(entry, entry.unit, reverse("scope")) for entry in _unclear(ScopeEntry.objects.all())]
    for version in Version.objects.filter(state=Version.State.APPROVED).order_by("pk"):
        units = dict.fromkeys(unit for _place, unit in version.definition.units())
        found += [(version, unit, version.get_absolute_url()) for unit in units]
    for record, unit, url in found:
        for question in questions_about([unit]):
            yield Notice(f"{record}: {question}", "warn", url, _("Correct it"))
