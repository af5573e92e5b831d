"""A keyed mark on each event. Whoever has the database but not the data folder's key cannot make one."""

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
    """The key's name comes first, so that another key is not taken for a forgery."""
    name, key = _key(settings.SECRET_KEY)
    return f"{name}:{hmac.digest(key, digest.encode(), 'sha256').hex()[:32]}"


def is_of_our_key(seal: str) -> bool:
    return seal.startswith(f"{_key(settings.SECRET_KEY)[0]}:")


def key_replacements() -> QuerySet[Event]:
    return Event.objects.filter(subject_type="accounts.laboratory", action=KEY_REPLACED).order_by("-number")


def has_the_trails_key() -> bool:
    """The trail's key is the one that it began with, until an event says that it was replaced."""
    replaced, first = (
        events.values_list("seal", flat=True).first()
        for events in (key_replacements(), Event.objects.order_by("number"))
    )
    seal = first if replaced is None else replaced
    return seal is None or is_of_our_key(seal)


def require_the_trails_key() -> None:
    """An event under another key could never be removed, and would pass for a forgery."""
    if not has_the_trails_key():
        raise Refusal(
            _(
                "The secret-key in %(folder)s is not this laboratory's. Point TRAZA_DATA at the "
                "laboratory's own data folder. If that is the one, someone has replaced the key or rewritten "
                "the audit trail: restore a backup. Only if the key is lost for good, "
                "run 'traza rekey --lost'."
            )
            % {"folder": settings.DATA_FOLDER}
        )
