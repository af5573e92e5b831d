"""The folder in which an installation keeps its secret key and, when embedded, its database."""

import os
import secrets
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path

KEY_FILE = "secret-key"
# A generated key has 67 characters. A laboratory that began with a shorter one of its own keeps it.
SHORTEST_KEY = 32


class InUse(Exception):
    """Another Traza has claimed the data folder."""


class UnusableKey(ImproperlyConfigured):
    """The secret key cannot be used. It is never replaced unasked: old secrets would be unreadable."""

    def __init__(self, file: Path, fault: str) -> None:
        super().__init__(
            f"The secret key {file} {fault}. Put the laboratory's own back: every backup is a ZIP archive "
            f"that holds it as {KEY_FILE}. If no laboratory was set up here, or you are restoring one, "
            "delete the file. If the key is lost for good, delete the file and run 'traza rekey --lost'."
        )


def locate(default_name: str = "traza") -> Path:
    named = os.environ.get("TRAZA_DATA")
    return Path(named).expanduser().resolve() if named else user_data_path(default_name, appauthor=False)


def secret_key(folder: Path) -> str:
    """The installation's key, generated on first start."""
    file = folder / KEY_FILE
    if not file.exists():
        # Web and workers may start together: the key appears whole, and the first one to arrive stays.
        handle, draft = tempfile.mkstemp(dir=folder)
        _write(handle, [secrets.token_urlsafe(50).encode()])
        try:
            with suppress(FileExistsError):
                os.link(draft, file)
        except OSError:  # a file system without hard links
            Path(draft).replace(file)
        Path(draft).unlink(missing_ok=True)
    return _read_key(file)


def _read_key(file: Path) -> str:
    try:
        key = file.read_text(encoding="utf-8-sig").strip()  # Notepad may have saved it
    except UnicodeError as error:
        raise UnusableKey(file, "is not plain text") from error
    except (IsADirectoryError, FileNotFoundError) as error:  # as a mount or a link leaves it
        raise UnusableKey(file, "is not a file") from error
    except PermissionError as error:
        raise ImproperlyConfigured(
            f"This user may not read the secret key {file}. Run Traza as the user who owns it."
        ) from error
    if not key.strip("\0"):  # a power cut can leave a file of zeros
        raise UnusableKey(file, "is empty")
    return key


def write_privately(file: Path, pieces: Iterable[bytes]) -> None:
    """The file appears whole or not at all, and only its owner can read it."""
    handle, draft = tempfile.mkstemp(dir=file.parent, prefix=f".{file.name[:50]}.", suffix=".partial")
    try:
        _write(handle, pieces)
        Path(draft).replace(file)
    finally:
        Path(draft).unlink(missing_ok=True)
    with suppress(OSError):  # Windows, and some network drives, cannot sync a folder
        folder = os.open(file.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _write(handle: int, pieces: Iterable[bytes]) -> None:
    with os.fdopen(handle, "wb") as stream:
        stream.writelines(pieces)
        stream.flush()
        os.fsync(stream.fileno())


@contextmanager
def claimed(folder: Path, *, alone: bool) -> Iterator[None]:
    """Claim the folder until the process ends. Servers share it; a restore or upgrade needs it `alone`."""
    # An empty SQLite file serves as the lock, because its locking works on every system.
    with closing(sqlite3.connect(folder / "lock", timeout=1, isolation_level=None)) as lock:
        try:
            lock.execute("PRAGMA journal_mode=OFF")
            lock.execute("BEGIN EXCLUSIVE" if alone else "BEGIN")
            lock.execute("SELECT count(*) FROM sqlite_master").fetchall()
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise InUse(
                f"Traza is running on the data folder {folder}. Stop it first."
                if alone
                else f"The laboratory in {folder} is being restored or upgraded. Wait until that ends."
            ) from error
        yield
