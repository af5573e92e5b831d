"""The folder in which an installation keeps its secret key and, when embedded, its database."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path


def locate(default_name: str = "traza") -> Path:
    named = os.environ.get("TRAZA_DATA")
    return Path(named).expanduser().resolve() if named else user_data_path(default_name, appauthor=False)


def secret_key(folder: Path) -> str:
    """The installation's key, generated on first start."""
    file = folder / "secret-key"
    if not file.exists():
        # Web and workers may start together: the key appears whole, and the first one to arrive stays.
        handle, draft = tempfile.mkstemp(dir=folder)
        with os.fdopen(handle, "w") as stream:
            stream.write(secrets.token_urlsafe(50))
            stream.flush()
            os.fsync(stream.fileno())
        try:
            with suppress(FileExistsError):
                os.link(draft, file)
        except OSError:  # a file system without hard links
            Path(draft).replace(file)
        Path(draft).unlink(missing_ok=True)
    return file.read_text().strip()
