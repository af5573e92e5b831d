"""The system libraries that WeasyPrint needs and pip cannot install."""

import ctypes
import io
import platform
import sys
from contextlib import redirect_stdout, suppress
from functools import cache
from importlib import import_module

from lab.refusal import Refusal

_ON_LINUX = (
    *("libgobject-2.0.so.0", "libpango-1.0.so.0", "libpangoft2-1.0.so.0"),
    *("libharfbuzz.so.0", "libfontconfig.so.1"),
)
# By a system's name in os-release, or Python's name for it.
COMMANDS = {
    "debian": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0",
    "fedora": "sudo dnf install pango",
    "arch": "sudo pacman -S pango",
    "alpine": "sudo apk add pango",
    "darwin": "brew install pango",
}


@cache
def require_libraries() -> None:
    # Trying the libraries takes milliseconds. WeasyPrint, which knows more names for them, takes a second.
    with suppress(OSError):
        for name in _ON_LINUX:
            ctypes.CDLL(name)
        return
    try:
        with redirect_stdout(io.StringIO()):  # its own advice names no command
            import_module("weasyprint")
    except OSError as error:
        cause = str(error).partition(".  Additionally")[0]
        raise Refusal(
            f"Traza needs the system library Pango to write PDFs, and cannot load it ({cause}).\n"
            + how_to_install(_system_names())
        ) from error


def how_to_install(system_names: list[str]) -> str:
    if "win32" in system_names:
        return "On Windows, run Traza in WSL or in Docker."
    if command := next((COMMANDS[name] for name in system_names if name in COMMANDS), None):
        return f"Install it, then start Traza again:\n  {command}"
    return (
        f"Install your system's package of Pango, then start Traza again. On Debian:\n  {COMMANDS['debian']}"
    )


def _system_names() -> list[str]:
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        return [sys.platform]
    return [release["ID"], *release.get("ID_LIKE", "").split()]
