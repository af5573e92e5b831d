"""A keyed mark on each event. Whoever has the database but not the data folder's key cannot make one."""

import hmac
from functools import lru_cache

from django.conf import settings
from django.utils.crypto import salted_hmac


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
