"""A disk that can be filled without harm."""

import errno
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def small_disk():
    """A folder, and whether it is a file system of 64 MB: not everyone may mount one."""
    with tempfile.TemporaryDirectory(prefix="traza-disk-") as folder:
        mount = ["mount", "-t", "tmpfs", "-o", "size=64m,mode=755", "tmpfs", folder]
        mounted = subprocess.run(mount, capture_output=True).returncode == 0
        try:
            yield Path(folder), mounted
        finally:
            if mounted:
                subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(folder):
    assert folder.is_mount()
    ballast = folder / "ballast"
    try:
        with ballast.open("wb", buffering=0) as stream:
            for _ in range(65):
                stream.write(bytes(2**20))
            stream.write(b"the last of it")
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise
    try:
        yield
    finally:
        ballast.unlink()
