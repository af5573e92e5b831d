"""A ZIP file that is sent while it is made, so that its size costs no memory."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

# A name, and the content whole or piece by piece.
Member = tuple[str, bytes | Iterable[bytes]]


class _Outlet(io.RawIOBase):
    def __init__(self) -> None:
        self.pieces: list[bytes] = []

    def write(self, content: Any) -> int:
        self.pieces.append(bytes(content))
        return len(self.pieces[-1])

    def drain(self) -> Iterator[bytes]:
        pieces, self.pieces = self.pieces, []
        if pieces:
            yield b"".join(pieces)


def zipped(members: Iterable[Member]) -> Iterator[bytes]:
    outlet = _Outlet()
    with zipfile.ZipFile(outlet, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, content in members:
            if isinstance(content, bytes):
                archive.writestr(name, content)
            else:
                with archive.open(name, "w", force_zip64=True) as member:
                    for piece in content:
                        member.write(piece)
                        yield from outlet.drain()
            yield from outlet.drain()
    yield from outlet.drain()
