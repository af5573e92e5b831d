"""An uploaded DCC. It travels with the page until the import, so a preview stores nothing."""

from base64 import b64decode, b64encode
from dataclasses import dataclass
from typing import Self

from django.core import signing
from django.utils.translation import gettext as _

from lab.documents.dcc.contents import Contents
from lab.documents.dcc.reading import read_dcc
from lab.refusal import Refusal
from lab.stored import sha256

# Django takes 2.5 MB of form fields.
_MOST_PACKED = 2_000_000
_SALT = "equipment.importing.dcc"


@dataclass(frozen=True)
class Upload:
    name: str
    contents: Contents
    sha256: str
    # Empty if the file is too large to travel. It is then chosen again, and known by its hash.
    original: bytes
    packed: str

    @classmethod
    def read(cls, name: str, content: bytes) -> Self:
        contents, digest = read_dcc(content), sha256(content)
        for original in (content, b"") if len(content) < 2 * _MOST_PACKED else (b"",):
            parts = [name, contents.to_data(), digest, b64encode(original).decode()]
            packed = signing.dumps(parts, salt=_SALT, compress=True)
            if len(packed) <= _MOST_PACKED:
                return cls(name, contents, digest, original, packed)
        raise Refusal(_("The DCC holds too many results to import."))

    @classmethod
    def unpack(cls, packed: str) -> Self:
        try:
            name, contents, digest, original = signing.loads(packed, salt=_SALT)
        except signing.BadSignature:
            raise Refusal(_("The file did not arrive whole. Choose it again.")) from None
        return cls(name, Contents.model_validate(contents), digest, b64decode(original), packed)
