from django.db import IntegrityError, transaction
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.models import Laboratory, Role, User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.refusal import Refusal


def setup_token() -> str | None:
    """The secret in the link that creates the first manager; None once there is one."""
    if User.objects.exists():
        return None
    return salted_hmac("traza.setup", "first manager", algorithm="sha256").hexdigest()[:32]


def found_laboratory(laboratory: Laboratory, manager: User, *, password: str) -> User:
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
    person = records.save(person, by=by)
    if not User.objects.filter(role=Role.MANAGER, is_active=True, access_ends_on=None).exists():
        raise Refusal(
            _("The laboratory needs one manager whose access does not end. Name another one first.")
        )
    if password:
        set_password(person, password, by=by)
    return person


@transaction.atomic
def set_password(person: User, password: str, *, by: User) -> None:
    if person != by:
        require(by, Permission.MANAGE)
    person.set_password(password)
    person.save(update_fields=["password"])
    trail.record(person, gettext_noop("password set"), by=by)
