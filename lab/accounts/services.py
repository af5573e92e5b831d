"""Setting up the laboratory, and changing its settings and people."""

from django.db import IntegrityError, transaction
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.credentials import lockout, sign_ins, tokens
from lab.accounts.models import Laboratory, PasswordLink, Role, User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.audit.changes import Change
from lab.audit.seals import KEY_REPLACED, is_the_right_key
from lab.refusal import Refusal


def setup_token() -> str | None:
    """The secret in the link that creates the first manager; None once there is one."""
    if User.objects.exists():
        return None
    return salted_hmac("traza.setup", "first manager", algorithm="sha256").hexdigest()[:32]


def set_up_laboratory(laboratory: Laboratory, manager: User, *, password: str) -> User:
    manager.role = Role.MANAGER
    manager.set_password(password)
    try:
        with transaction.atomic():
            records.save(laboratory, by=manager)
            return records.save(manager, by=manager)
    except IntegrityError as error:
        raise Refusal(_("This laboratory has already been set up. Sign in instead.")) from error


def save_laboratory(laboratory: Laboratory, *, by: User) -> Laboratory:
    require(by, Permission.MANAGE)
    return records.save(laboratory, by=by)


@transaction.atomic
def save_person(person: User, *, by: User, password: str = "") -> User:
    require(by, Permission.MANAGE)
    # Two managers demoting each other at once must not both succeed.
    records.locked(Laboratory.current())
    stored = records.locked(person) if person.pk else None
    if stored:
        # The form does not carry these, and their owner may have changed them meanwhile.
        person.password, person.language = stored.password, stored.language
        if not (stored.has_access and person.has_access):
            _revoke_access(stored, by=by)
    else:
        person.set_unusable_password()
    person = records.save(person, by=by)
    if not User.objects.filter(role=Role.MANAGER, is_active=True, access_ends_on=None).exists():
        raise Refusal(
            _("The laboratory needs one manager whose access does not end. Name another one first.")
        )
    if password:
        set_password(person, password, by=by)
    return person


def _revoke_access(person: User, *, by: User) -> None:
    """End the person's sign-ins, links and tokens. Reactivating the account does not bring them back."""
    sign_ins.end_all(person)
    PasswordLink.objects.filter(person=person).delete()
    for token in person.tokens.all():
        tokens.revoke(token, by=by)


@transaction.atomic
def set_password(person: User, password: str, *, by: User) -> None:
    if person != by:
        require(by, Permission.MANAGE)
    person.set_password(password)
    person.save(update_fields=["password"])
    PasswordLink.objects.filter(person=person).delete()
    lockout.forget(person)
    trail.record(person, gettext_noop("password set"), by=by)


@transaction.atomic
def set_language(person: User, language: str) -> None:
    before = records.locked(person).language
    if language != before:
        User.objects.filter(pk=person.pk).update(language=language)
        change = Change("language", before, language)
        trail.record(person, gettext_noop("language changed"), by=person, changes=[change])


@transaction.atomic
def replace_lost_key() -> int:
    """Let the trail go on under this installation's key. Returns how many events can no longer be checked."""
    if is_the_right_key():
        raise Refusal(_("This is the laboratory's own key, so nothing was changed."))
    return trail.record(Laboratory.current(), KEY_REPLACED, by=trail.Outsider("(traza rekey)")).number - 1
