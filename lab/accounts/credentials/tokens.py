"""Personal tokens for the API. Only a digest of each is kept."""

import secrets
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.credentials.resubmission import Repeated, done_since
from lab.accounts.models import Laboratory, Token, User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.audit.changes import Change
from lab.refusal import Refusal
from lab.stored import sha256

# Lets people and secret scanners tell what they have found.
PREFIX = "traza_"
CREATED = gettext_noop("API token created")


@transaction.atomic
def create(person: User, name: str, last_day: date | None = None, *, seen: int | None = None) -> str:
    if any(Change("token", "", name) in event.changes for event in done_since(person, seen, CREATED)):
        raise Repeated(
            _("The token “%(name)s” was created already, so nothing was changed. It is shown only once.")
            % {"name": name}
        )
    today = Laboratory.current().today()
    if last_day and last_day < today:
        raise Refusal(_("This date is in the past."), field="last_day")
    if records.locked(person).tokens.filter(name=name).exists():
        raise Refusal(
            _("You already have a token of this name. Revoke it, or choose another name."), field="name"
        )
    secret = PREFIX + secrets.token_hex(24)
    Token.objects.create(person=person, name=name, digest=sha256(secret), created_on=today, last_day=last_day)
    changes = [Change("token", "", name), *([Change("last day", "", str(last_day))] if last_day else [])]
    trail.record(person, CREATED, by=person, changes=changes)
    return secret


@transaction.atomic
def revoke(token: Token, *, by: User) -> None:
    if token.person != by:
        require(by, Permission.MANAGE)
    person = records.locked(token.person)
    if person.tokens.filter(pk=token.pk).delete()[0]:
        trail.record(
            person, gettext_noop("API token revoked"), by=by, changes=[Change("token", token.name, "")]
        )


def owner_of(secret: str, today: date) -> User:
    """The token's owner. It is looked up on every request, so that revoking takes effect at once."""
    token = Token.objects.select_related("person").filter(digest=sha256(secret)).first()
    if token is None:
        raise Refusal(_("This token is mistyped or has been revoked. Create one on your account page."))
    if token.last_day and token.last_day < today:
        raise Refusal(_("This token has expired. Create another on your account page."))
    if not token.person.has_access:
        raise Refusal(_("The owner of this token may no longer sign in."))
    if token.last_used_on != today:
        Token.objects.filter(pk=token.pk).update(last_used_on=today)
    return token.person
