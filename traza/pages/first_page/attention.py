"""What the first page asks people to attend to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from certificates.impact.tracing import closed_too_early
from certificates.impact.views.reviews import FAILURE_COLUMNS
from certificates.views.review import TO_REVIEW
from lab.accounts.models import User
from lab.accounts.permissions import Permission, may
from lab.equipment.views.standards import STANDARD_COLUMNS
from lab.lists.listing import Column, Panel, table_of
from lab.measurements.models import State
from lab.measurements.views.sessions import SESSION_COLUMNS, listed
from lab.procedures.flaws import flaws_of, not_applied
from lab.procedures.models import Version
from lab.quality import due
from lab.quality.checks.views import CHECK_COLUMNS
from lab.quality.incidents.views import INCIDENT_COLUMNS
from lab.quality.software import services as software
from traza.backups import history as backups
from traza.backups.history import Notice
from traza.pages.first_page import unclear_units
from traza.pages.recalls import RECALL_COLUMNS

SHOWN = 10


@dataclass(frozen=True)
class Tally:
    """Records that wait for someone: counted at the top of the page, and the first few listed."""

    title: str
    tone: str
    records: QuerySet[Any]
    columns: Sequence[Column[Any]]
    url: str
    empty: str = ""

    @cached_property
    def count(self) -> int:
        return self.records.count()

    def panel(self) -> Panel:
        return Panel(self.title, table_of(self.records[:SHOWN], self.columns), self.url, self.empty)


def notices_for(user: User) -> Iterator[Notice]:
    """The one-line notices at the top of the first page."""
    yield from backups.notices(user)
    if may(user, Permission.MEASURE):
        yield from unclear_units.notices()
    latest = software.of_this_version()
    failed = latest is not None and not latest.passed
    if (failed or may(user, Permission.MANAGE)) and (text := software.shortfall()):
        yield Notice(
            text, "bad" if failed else "warn", reverse("software_validations"), _("See the validations")
        )
    if may(user, Permission.REVIEW):
        for failure in closed_too_early():
            text = _(
                "The error found in %(standard)s reaches a certificate that its closed impact review never "
                "looked at. Reopen the review, and recompute it."
            ) % {"standard": failure.standard}
            yield Notice(text, "bad", failure.get_absolute_url(), _("See the review"))
        for version in Version.objects.filter(state=Version.State.APPROVED).order_by("pk"):
            if flaws_of(version):
                text = _("The procedure %(version)s needs correcting.") % {"version": version}
                yield Notice(text, "warn", version.get_absolute_url(), _("See why"))
            elif not_applied(version.definition):
                text = _("The built-in procedure behind %(version)s has a new edition.") % {
                    "version": version
                }
                yield Notice(text, "info", version.get_absolute_url(), _("See what changed"))
        for comparison in due.comparisons()[:SHOWN]:
            text = _("“%(title)s” has an unsatisfactory result, and no action is noted.") % {
                "title": comparison
            }
            yield Notice(text, "bad", comparison.get_absolute_url(), _("See the comparison"))


def urgent() -> list[Tally]:
    """What waits for a manager, which is shown before their own drafts."""
    return [
        Tally(
            _("Waiting for review"),
            "info",
            listed().filter(state=State.IN_REVIEW).reverse(),
            [TO_REVIEW, *SESSION_COLUMNS[1:]],
            reverse("review_queue"),
            _("Nothing is waiting."),
        ),
        Tally(
            _("Open impact reviews"),
            "bad",
            due.impact_reviews(),
            FAILURE_COLUMNS[:-1],
            f"{reverse('impact_reviews')}?state=open",
        ),
        Tally(
            _("System failures"),
            "bad",
            due.incidents(),
            INCIDENT_COLUMNS,
            f"{reverse('incidents')}?state=open",
        ),
    ]


def coming_due(user: User) -> list[Tally]:
    tallies = [
        Tally(
            _("Standards due"), "warn", due.standards(), STANDARD_COLUMNS, f"{reverse('standards')}?show=due"
        ),
        Tally(_("Checks due"), "warn", due.checks(), CHECK_COLUMNS, f"{reverse('checks')}?show=due"),
    ]
    if may(user, Permission.REVIEW):
        tallies.append(Tally(_("Due for recall"), "info", due.recalls(), RECALL_COLUMNS, reverse("recalls")))
    return tallies
