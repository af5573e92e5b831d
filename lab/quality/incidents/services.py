"""Reporting a system failure by hand, and closing one."""

import secrets
from datetime import datetime

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.models import User
from lab.accounts.permissions import Permission, require
from lab.audit import records
from lab.quality import due
from lab.quality.models import Incident
from lab.refusal import Refusal
from uncertainty.version import VERSION


def report(description: str, *, at: datetime, place: str = "", by: User) -> Incident:
    """Log a failure that Traza cannot see by itself, such as a power cut or a bad backup."""
    require(by, Permission.MEASURE)
    if at > timezone.now():
        raise Refusal(_("This date is in the future."), field="at")
    incident = Incident(kind=Incident.Kind.REPORTED, key=secrets.token_hex(16), version=VERSION)
    incident.description, incident.place, incident.first_at, incident.last_at = description, place, at, at
    return records.save(incident, by=by, action=gettext_noop("reported"))


@transaction.atomic
def close(incident: Incident, *, action: str, by: User, reason: str = "") -> Incident:
    require(by, Permission.REVIEW)
    if not action.strip():
        raise Refusal(_("Say what was done."), field="action")
    incident = records.locked(incident)
    if incident.closed_on and incident.action not in action and not reason.strip():
        raise Refusal(
            _("%(who)s has noted this action already: “%(action)s”. Add to it, or say why it is replaced.")
            % {"who": incident.closed_by, "action": incident.action},
            field="reason",
        )
    incident.action, incident.closed_by, incident.closed_on = action, by, due.today()
    return records.save(incident, by=by, action=gettext_noop("action noted"), reason=reason)
