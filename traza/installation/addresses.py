"""Reads TRAZA_URL, TRAZA_HOSTS and DATABASE_URL, and refuses values that cannot work."""

import re
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

_USUAL_PORTS = {"http": 80, "https": 443}
_HOST = re.compile(r"[a-z0-9_-]+(\.[a-z0-9_-]+)*\.?|\[[0-9a-f:.]+\]")


def public_url(text: str) -> str:
    """TRAZA_URL as scheme://host[:port], or nothing if it is not set."""
    if not (text := text.strip()):
        return ""
    try:
        parts, host = urlsplit(text), host_of(text)
        whole = parts.scheme in _USUAL_PORTS and _HOST.fullmatch(host) and parts.port != 0
    except ValueError:
        whole = False
    if not whole:
        raise ImproperlyConfigured(
            "TRAZA_URL must be a whole address, such as https://traza.example.org or http://192.168.1.20:8000."
        )
    port = "" if parts.port in (None, _USUAL_PORTS[parts.scheme]) else f":{parts.port}"
    origin = f"{parts.scheme}://{host}{port}"
    if "@" in parts.netloc:
        raise ImproperlyConfigured(f"TRAZA_URL must hold no user name or password. Set it to {origin}")
    if parts.path.strip("/") or parts.query or parts.fragment:
        raise ImproperlyConfigured(
            "TRAZA_URL must have no path, query or fragment: Traza is served only at the root of its host. "
            f"Set it to {origin}, or give Traza a host name or a port of its own."
        )
    return origin


def host_of(address: str) -> str:
    """The address's host as a Host header has it, without the scheme and port."""
    host = urlsplit(address if "://" in address else f"//{address}").hostname or ""
    if ":" in host:
        return f"[{host}]"
    return host if host.isascii() else host.encode("idna").decode()


def hosts(text: str) -> list[str]:
    """TRAZA_HOSTS. Requests are matched by the name alone, so a scheme or a port beside it is dropped."""
    names = text.replace(",", " ").split()
    try:
        return [host_of(name) or name for name in names]
    except ValueError as error:
        raise ImproperlyConfigured(
            "TRAZA_HOSTS must be host names with commas between them, such as traza.lan,192.168.1.20."
        ) from error


def require_postgresql(url: str) -> None:
    try:
        scheme = urlsplit(url).scheme
    except ValueError as error:
        raise ImproperlyConfigured(
            "DATABASE_URL cannot be read. If the password has signs in it, give it in PGPASSWORD instead."
        ) from error
    if scheme not in {"postgres", "postgresql"}:
        raise ImproperlyConfigured(
            "DATABASE_URL must start with postgresql://. Leave it unset to use SQLite."
        )
