"""An uploaded DCC, kept in a hidden field of the page until it is imported."""

from base64 import b64decode, b64encode
from dataclasses import dataclass
from typing import Self

from django.utils.translation import gettext as _

from lab.documents.dcc.contents import Contents
from lab.documents.dcc.reading import read_dcc
from lab.equipment.importing import packing
from lab.refusal import Refusal
from lab.stored import sha256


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
        for original in (content, b"") if len(content) < 2 * packing.MOST_PACKED else (b"",):
            parts = [name, contents.to_data(), digest, b64encode(original).decode()]
            packed = packing.pack(parts, "dcc")
            if len(packed) <= packing.MOST_PACKED:
                return cls(name, contents, digest, original, packed)
        raise Refusal(_("The DCC holds too many results to import."))

    @classmethod
    def unpack(cls, packed: str) -> Self:
        name, contents, digest, original = packing.unpack(packed, "dcc")
        return cls(name, Contents.model_validate(contents), digest, b64decode(original), packed)
