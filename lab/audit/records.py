"""Saves a record with its audit event, and refuses to overwrite someone else's edit."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from django.db import transaction
from django.db.models import Model, ProtectedError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.audit import trail
from lab.audit.changes import Change, between, state_of
from lab.audit.models import Record
from lab.audit.rows import noting
from lab.refusal import Refusal

R = TypeVar("R", bound=Record)


class Conflict(Refusal):
    """The record changed after the form was opened.

    `differences` run from what is saved to what was typed.
    """

    def __init__(self, stored: Record, differences: list[Change]) -> None:
        last = trail.history(stored.audit_subject).first()
        super().__init__(
            _(
                "%(who)s changed this record while you were editing it, so yours is not saved yet. "
                "Check the differences, then save again to replace what is there."
            )
            % {"who": last.content["actor_name"] if last else _("Someone")}
        )
        self.revision = stored.revision
        self.differences = differences


def locked(record: R) -> R:
    """The record as it is now, held until the transaction ends."""
    # no_key: rows that merely point at this one can still be written meanwhile.
    return type(record)._default_manager.select_for_update(no_key=True).get(pk=record.pk)


@transaction.atomic
def save(
    record: R,
    *,
    by: trail.Actor,
    action: str = "",
    reason: str = "",
    also: Iterable[Change] = (),
    cells: Mapping[str, object] | None = None,
    cells_before: Mapping[str, object] | None = None,
) -> R:
    """Save the record, unless it changed since `revision`. `also` lists changes to related rows."""
    stored = locked(record) if record.pk else None
    changes = [*between(state_of(stored) if stored else {}, state_of(record)), *also]
    if stored and not changes:
        if noting.unrecorded():  # such as one standard put in the place of another of the same name
            trail.record(record.audit_subject, gettext_noop("related records changed"), by=by, reason=reason)
        return stored
    if stored and stored.revision != record.revision:
        raise Conflict(stored, changes)
    record.revision += 1
    record.index_for_search()
    record.save()
    action = action or (gettext_noop("changed") if stored else gettext_noop("created"))
    subject = record.audit_subject
    trail.record(
        subject, action, by=by, changes=changes, reason=reason, cells=cells, cells_before=cells_before
    )
    return record


def create_all(rows: Iterable[Model]) -> None:
    """Insert rows of one model so that they are sealed, which bulk_create() would not do."""
    if new := list(rows):
        type(new[0])._default_manager.bulk_create(new)
        noting.created(type(new[0]), [row.pk for row in new])


@transaction.atomic
def delete(record: Record, *, by: trail.Actor) -> None:
    """Remove a record that nothing relies on. The trail keeps what it said."""
    stored = locked(record)
    changes = between(state_of(stored), {})
    subject = record.audit_subject
    try:
        stored.delete()
    except ProtectedError as error:
        raise Refusal(
            _("%(record)s is in use, so it cannot be deleted. Retire it instead.") % {"record": record}
        ) from error
    trail.record(subject, gettext_noop("deleted"), by=by, changes=changes)
