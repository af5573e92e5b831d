"""Packs an upload into a signed hidden field of the page, so that a preview stores nothing."""

from typing import Any

from django.core import signing
from django.utils.translation import gettext as _

from lab.refusal import Refusal

# Django takes 2.5 MB of form fields.
MOST_PACKED = 2_000_000


def pack(parts: list[Any], kind: str) -> str:
    return signing.dumps(parts, salt=f"equipment.importing.{kind}", compress=True)


def unpack(packed: str, kind: str) -> list[Any]:
    try:
        return list(signing.loads(packed, salt=f"equipment.importing.{kind}"))
    except signing.BadSignature:
        raise Refusal(_("The file did not arrive whole. Choose it again.")) from None
