"""Reads an upload in a process of its own, with limited memory and processor time.

A few bytes of a packed format can ask a library for gigabytes, and a library written in Rust or C may end
its process when they are refused. Readers check the sizes that they know of, and this catches the rest.
"""

import pickle
import resource
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from itertools import accumulate
from typing import TypeVar

MEGABYTES = 600
SECONDS = 60

C = TypeVar("C", bytes, str)
T = TypeVar("T")

# Uploads that arrive together wait their turn, so that their limits do not add up.
_TURNS = threading.BoundedSemaphore(2)
_OUT_OF_MEMORY = 3
_STOPPED = (_OUT_OF_MEMORY, -signal.SIGABRT, -signal.SIGKILL, -signal.SIGSEGV, -signal.SIGXCPU)


def confined(read: Callable[[C], T], content: C, *, past_limits: Exception) -> T:
    """Call `read` in a limited process. Its module is imported without Django, so it cannot translate."""
    request = pickle.dumps((sys.path, read.__module__, read.__name__, content, MEGABYTES, SECONDS))
    with _TURNS:
        done = subprocess.run([sys.executable, "-P", __file__], input=request, capture_output=True)
    if done.returncode in _STOPPED:
        raise past_limits
    if done.returncode:
        raise RuntimeError(f"{read.__name__} failed in its own process: {done.stderr[-2000:]!r}")
    outcome: T | Exception = pickle.loads(done.stdout)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _limit(kind: int, most: int) -> None:
    # It is refused where the server already runs under a lower limit, which then holds here too.
    with suppress(ValueError):
        resource.setrlimit(kind, (most, most))


def _skip_packages_of(module: str) -> None:
    """Import no parent package's `__init__`: loading Django and numpy would take most of a second."""
    for package in accumulate(module.split(".")[:-1], "{}.{}".format):
        if spec := find_spec(package):
            sys.modules[package] = module_from_spec(spec)


def _serve() -> None:
    sys.path[:], module, name, content, megabytes, seconds = pickle.load(sys.stdin.buffer)
    _skip_packages_of(module)
    read = getattr(import_module(module), name)
    _limit(resource.RLIMIT_AS, megabytes * 2**20)
    _limit(resource.RLIMIT_CPU, seconds)
    _limit(resource.RLIMIT_CORE, 0)
    try:
        outcome = read(content)
    except ValueError as refusal:
        outcome = refusal
    pickler = pickle.Pickler(sys.stdout.buffer)
    pickler.fast = True  # remembering each cell that was written would double the memory
    pickler.dump(outcome)


if __name__ == "__main__":
    try:
        _serve()
    except MemoryError:
        sys.exit(_OUT_OF_MEMORY)
