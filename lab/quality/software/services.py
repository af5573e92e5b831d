"""Running the software validation and storing its result."""

import threading

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.models import User
from lab.accounts.permissions import Permission, require
from lab.audit import trail
from lab.audit.changes import Change
from lab.quality.models import SoftwareValidation
from lab.quality.software import running
from lab.quality.software.worked_examples import approved_versions
from lab.refusal import Refusal
from lab.searching import fold
from lab.stored import sha256
from uncertainty.version import VERSION

_RUNNING = threading.Lock()


class _CommandLine:
    """The actor that the trail names for a validation run from the command line."""

    def get_username(self) -> str:
        return ""

    def __str__(self) -> str:
        return "(traza validate)"


def validate(*, by: User) -> SoftwareValidation:
    require(by, Permission.MANAGE)
    if not _RUNNING.acquire(blocking=False):
        raise Refusal(_("A validation is running already. It will be in this list within a minute."))
    try:
        return keep(running.run_all(approved_versions()), by=by)
    finally:
        _RUNNING.release()


@transaction.atomic
def keep(run: running.Run, *, by: User | None) -> SoftwareValidation:
    if by:
        require(by, Permission.MANAGE)
    kept = SoftwareValidation.objects.create(
        at=run.at,
        by=by,
        version=run.versions["Traza"],
        fingerprint=run.fingerprint,
        passed=run.passed,
        figures=len(run.agreements),
        figures_passed=sum(run.agreements),
        search_text=fold(*run.versions.values(), run.host, run.fingerprint, str(by or "")),
        run_text=run.model_dump_json(),
    )
    facts = {"version": kept.version, "fingerprint": run.fingerprint, "SHA-256": sha256(kept.run_text)}
    action = gettext_noop("validation passed") if run.passed else gettext_noop("validation failed")
    changes = [Change(what, "", value) for what, value in facts.items()]
    trail.record(kept, action, by=by or _CommandLine(), changes=changes)
    return kept


def of_this_version() -> SoftwareValidation | None:
    """The latest run on the software that is running now."""
    return SoftwareValidation.objects.filter(fingerprint=running.fingerprint()).defer("run_text").first()


def shortfall() -> str:
    """Why the running software does not count as validated, if it does not."""
    latest, names = of_this_version(), {"version": VERSION}
    if latest and latest.passed:
        return ""
    if latest:
        return _("Traza %(version)s failed its validation on this installation. Do not rely on it.") % names
    if SoftwareValidation.objects.filter(version=VERSION).exists():
        return (
            _("The engine or its libraries have changed since Traza %(version)s was validated here.") % names
        )
    return _("Traza %(version)s has not been validated on this installation.") % names
