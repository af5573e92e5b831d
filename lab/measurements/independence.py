"""Who took part in a measurement, and who is left to approve it."""

from lab.accounts.models import Laboratory, Role, User
from lab.accounts.permissions import Permission, may
from lab.audit import trail
from lab.measurements.models import MeasurementSession


def is_last_approver(person: User, session: MeasurementSession) -> bool:
    """Whether no other manager could approve it, so that this one must take no part in it."""
    if not may(person, Permission.REVIEW) or Laboratory.current().allows_self_approval:
        return False
    others = User.objects.filter(role=Role.MANAGER).exclude(pk=person.pk).exclude(measured=session)
    return not any(other.has_access for other in others)


def has_measured(person: User, session: MeasurementSession) -> bool:
    """Whether they entered, corrected or excluded a reading, or took part in what this amends."""
    if session.amends and session.amends.measurers.contains(person):
        return True
    theirs = trail.history(session).filter(actor=person.get_username()).exclude(action="opened")
    return any("cells" in event.content for event in theirs.iterator())


def only_submitted(person: User, session: MeasurementSession) -> bool:
    return session.submissions.filter(by=person).exists() and not has_measured(person, session)


def is_barred_by_submitting(person: User, session: MeasurementSession) -> bool:
    """Whether nobody can approve it, although this manager could if a colleague had submitted it."""
    took_part = is_last_approver(person, session) and session.measurers.contains(person)
    return took_part and only_submitted(person, session)


def note_submitter(session: MeasurementSession, person: User) -> None:
    """Count the submitter among the measurers, in place of anyone who only submitted it before."""
    session.measurers.remove(*(other for other in session.measurers.all() if only_submitted(other, session)))
    session.measurers.add(person)
