"""The second step of a sign-in: a code from an authenticator app (RFC 6238), or a recovery code."""

import base64
import secrets

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import constant_time_compare, get_random_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.credentials import lockout, sign_ins
from lab.accounts.credentials.encryption import TWO_STEP_KEY
from lab.accounts.credentials.resubmission import Repeated, done_since
from lab.accounts.models import Laboratory, SecondStep, User
from lab.accounts.permissions import Permission, require
from lab.audit import records, trail
from lab.refusal import Refusal
from lab.stored import sha256

PERIOD = 30
RECOVERY_CODES = 10
CODES_REPLACED = gettext_noop("recovery codes replaced")
# Without the letters and digits that look alike on paper. Sixteen of them are 79 bits.
_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"


def new_key() -> str:
    return base64.b32encode(secrets.token_bytes(20)).decode()


def _generator(key: str) -> TOTP:
    return TOTP(base64.b32decode(key), 6, SHA1(), PERIOD)


def address_for_app(person: User, key: str) -> str:
    # A colon would part the issuer from the account.
    account = f"{person.username} ({Laboratory.current().name[:40]})".replace(":", " ").replace("/", " ")
    return _generator(key).get_provisioning_uri(account, "Traza")


def _bare(code: str) -> str:
    return "".join(c for c in code.lower() if c.isalnum())


def _period_of(key: str, code: str) -> int:
    """The period whose code this is, allowing a clock to be one period out; 0 if there is none."""
    now, generator = int(timezone.now().timestamp()) // PERIOD, _generator(key)
    periods = (now + 1, now, now - 1)
    return next((p for p in periods if constant_time_compare(generator.generate(p * PERIOD), _bare(code))), 0)


def _with_new_codes(step: SecondStep) -> list[str]:
    codes = [
        "-".join(get_random_string(4, _ALPHABET) for _part in range(4)) for _code in range(RECOVERY_CODES)
    ]
    step.recovery_digests = [sha256(_bare(code)) for code in codes]
    step.save()
    return codes


@transaction.atomic
def turn_on(person: User, key: str, code: str, *, keep_sign_in: str | None = None) -> list[str]:
    """Returns the recovery codes, of which only digests are kept."""
    if records.locked(person).has_two_step:
        raise Refusal(_("Two-step sign-in is already on."))
    period = _period_of(key, code)
    if not period:
        message = _(
            "That is not the app's present code. Check that the phone and the server have the right time."
        )
        raise Refusal(message, field="code")
    codes = _with_new_codes(SecondStep(person=person, key=TWO_STEP_KEY.seal(key), last_period=period))
    sign_ins.end_all(person, but=keep_sign_in)
    trail.record(person, gettext_noop("two-step sign-in turned on"), by=person)
    return codes


@transaction.atomic
def renew_codes(person: User, *, seen: int | None = None) -> list[str]:
    step = SecondStep.objects.filter(person=records.locked(person)).first()
    if step is None:
        raise Refusal(_("Two-step sign-in is off."))
    if done_since(person, seen, CODES_REPLACED):
        raise Repeated(
            _(
                "New recovery codes were made already, and the latest ones stay valid. "
                "They are shown only once."
            )
        )
    codes = _with_new_codes(step)
    trail.record(person, CODES_REPLACED, by=person)
    return codes


@transaction.atomic
def turn_off(person: User, *, by: User) -> None:
    if person != by:
        require(by, Permission.MANAGE)
        sign_ins.end_all(records.locked(person))
    remove(person, by=by)


def remove(person: User, *, by: trail.Actor) -> None:
    if SecondStep.objects.filter(person=records.locked(person)).delete()[0]:
        trail.record(person, gettext_noop("two-step sign-in turned off"), by=by)


def codes_left(person: User) -> int:
    step = SecondStep.objects.filter(person=person).first()
    return len(step.recovery_digests) if step else 0


def with_lost_keys() -> list[User]:
    """The people whose app key was encrypted under a lost secret key. Their recovery codes still work."""
    steps = SecondStep.objects.select_related("person").order_by("person")
    return [step.person for step in steps if TWO_STEP_KEY.open(step.key) is None]


def check(person: User, code: str) -> bool:
    """Use the code up, or refuse it. Returns whether it was a recovery code."""
    lockout.refuse_if_locked(person.username)
    with transaction.atomic():
        step = SecondStep.objects.filter(person=records.locked(person)).first()
        if step is None:
            raise Refusal(_("Two-step sign-in has been turned off meanwhile. Sign in again."))
        key = TWO_STEP_KEY.open(step.key)
        period, digest = _period_of(key, code) if key else 0, sha256(_bare(code))
        fresh, recovers = period > step.last_period, digest in step.recovery_digests
        step.last_period = max(period, step.last_period)
        step.recovery_digests = [kept for kept in step.recovery_digests if kept != digest]
        step.save()
    lockout.record_attempt(person.username, "codes", right=fresh or recovers)
    if not (key or recovers):
        raise Refusal(
            _(
                "The laboratory's secret key was replaced, so your app's codes no longer work. "
                "Use a recovery code, or ask a manager to turn your two-step sign-in off."
            ),
            field="code",
        )
    if period and not fresh:
        raise Refusal(_("That code has been used. Wait for the app to show the next one."), field="code")
    if not (fresh or recovers):
        raise Refusal(_("That is neither the app's present code nor an unused recovery code."), field="code")
    return recovers
