"""A keyed seal on each event, which cannot be forged without the data folder's secret key."""

import hmac
from functools import lru_cache

from django.conf import settings
from django.db.models import QuerySet
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.audit.models import Event
from lab.refusal import Refusal

KEY_REPLACED = gettext_noop("secret key replaced")


@lru_cache(maxsize=4)
def _key(secret: str) -> tuple[str, bytes]:
    name, key = (salted_hmac("traza.trail", use, secret, algorithm="sha256") for use in ("name", "key"))
    return name.hexdigest()[:8], key.digest()


def seal_for(digest: str) -> str:
    """The seal of an event's hash. It starts with the key's name, to tell another key from a forgery."""
    name, key = _key(settings.SECRET_KEY)
    return f"{name}:{hmac.digest(key, digest.encode(), 'sha256').hex()[:32]}"


def is_of_our_key(seal: str) -> bool:
    return seal.startswith(f"{_key(settings.SECRET_KEY)[0]}:")


def key_replacements() -> QuerySet[Event]:
    return Event.objects.filter(subject_type="accounts.laboratory", action=KEY_REPLACED).order_by("-number")


def is_the_right_key() -> bool:
    """True if the secret key is the trail's: its first one, or the last recorded replacement."""
    replaced, first = (
        events.values_list("seal", flat=True).first()
        for events in (key_replacements(), Event.objects.order_by("number"))
    )
    seal = first if replaced is None else replaced
    return seal is None or is_of_our_key(seal)


def require_the_right_key() -> None:
    """Refuse to work with another key, whose events would look forged and could never be removed."""
    if not is_the_right_key():
        raise Refusal(
            _(
                "The secret-key in %(folder)s is not this laboratory's. Point TRAZA_DATA at the "
                "laboratory's own data folder. If that is the one, someone has replaced the key or rewritten "
                "the audit trail: restore a backup. Only if the key is lost for good, "
                "run 'traza rekey --lost'."
            )
            % {"folder": settings.DATA_FOLDER}
        )
