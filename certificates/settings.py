"""Changing how certificates look and are numbered."""

import ipaddress
from collections.abc import Mapping
from urllib.parse import urlsplit

from django.conf import settings as installation
from django.db import transaction
from django.http.request import validate_host
from django.utils.translation import gettext as _

from certificates.issuing import numbering
from certificates.models import CertificateSettings
from lab.accounts.models import Laboratory, User
from lab.accounts.permissions import Permission, require
from lab.audit import records
from lab.documents.files import store
from lab.documents.uploads.images import as_png
from lab.refusal import Refusal


def save_settings(
    settings: CertificateSettings,
    *,
    by: User,
    next_serial: int | None = None,
    reason: str = "",
    images: Mapping[str, bytes] | None = None,
) -> CertificateSettings:
    """Save the settings, with new `images` by field. A `next_serial` that skips numbers needs a reason."""
    require(by, Permission.MANAGE)
    numbering.check_pattern(settings.pattern, yearly_reset=settings.yearly_reset)
    settings.public_address = _checked(settings.public_address)
    pngs = {name: as_png(content, field=f"new_{name}") for name, content in (images or {}).items()}
    with transaction.atomic():
        today = records.locked(Laboratory.current()).today()  # no approval takes a number meanwhile
        if settings.pk is None:  # another manager may have been the first to save
            settings.pk = CertificateSettings.current().pk
        if next_serial is not None:
            _move_count(settings, next_serial, reason)
        numbering.require_unused(numbering.next_number(settings, today))
        for name, png in pngs.items():
            setattr(settings, name, store(f"{name}.png", png))
        return records.save(settings, by=by, reason=reason)


def _move_count(settings: CertificateSettings, serial: int, reason: str) -> None:
    today = Laboratory.current().today()
    issued, following = numbering.following_serial(settings, today)
    if serial < following:
        raise Refusal(
            _("The count cannot go back: the next free one is %(serial)d.") % {"serial": following},
            field="next_serial",
        )
    planned = numbering.next_number(settings, today).serial
    if serial < planned and not reason.strip():
        raise Refusal(
            _(
                "The count was moved on to %(serial)d, perhaps because the numbers before it had gone out. "
                "Going back could use one twice. If none went out, say why."
            )
            % {"serial": planned},
            field="reason",
        )
    if issued and serial > following and not reason.strip():
        raise Refusal(
            _("This skips the counts %(first)d to %(last)d. Say why, for the audit trail.")
            % {"first": following, "last": serial - 1},
            field="reason",
        )
    settings.start_at, settings.start_year, settings.start_after = serial, today.year, issued


def _checked(address: str) -> str:
    if not address:
        return ""
    try:
        parts = urlsplit(address)
        whole = parts.scheme in ("http", "https") and parts.port != 0 and not parts.username
    except ValueError:
        whole = False
    if not whole or not parts.hostname or parts.path.strip("/") or parts.query or parts.fragment:
        raise Refusal(
            _("Give the address with no path, such as https://traza.example.org."), field="public_address"
        )
    if _is_this_machine(parts.hostname):
        raise Refusal(_("This address works only on the computer that runs Traza."), field="public_address")
    if not validate_host(parts.hostname, installation.ALLOWED_HOSTS):
        raise Refusal(
            _("Traza does not answer to %(host)s, so the link would be dead. Add it to TRAZA_HOSTS first.")
            % {"host": parts.hostname},
            field="public_address",
        )
    return f"{parts.scheme}://{parts.netloc}"


def _is_this_machine(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.rpartition(".")[2] == "localhost"
    return address.is_loopback or address.is_unspecified


def public_address(settings: CertificateSettings) -> str:
    """The address for the link printed on certificates. Empty if customers could not reach it."""
    address = settings.public_address or installation.PUBLIC_URL
    reachable = address and not _is_this_machine(urlsplit(address).hostname or "localhost")
    return address if reachable and settings.prints_link else ""
