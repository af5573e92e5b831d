"""Lets the server hold the connections of many browsers, each of which keeps up to six open."""

import select
import sys
import time
from contextlib import suppress
from typing import Any

from waitress import wasyncore
from waitress.channel import HTTPChannel

# 200 browsers, and as many more as a proxy or programs are likely to add.
MOST_CONNECTIONS = 2000
# For the database, the workers' pipes, fonts, and large bodies that are spooled to disk.
OTHER_FILES = 500
# select() takes 512 sockets on Windows, and elsewhere only files numbered below 1024.
SELECTABLE_FILES = 512 if sys.platform == "win32" else 1024
# Places kept free, so that a new browser never waits for an idle one to time out.
FREE_PLACES = 12
IDLE_SECONDS = 1


def connection_limit() -> int:
    """The most connections that this system allows, after raising the limit on open files."""
    files = _allow_open_files(MOST_CONNECTIONS + OTHER_FILES)
    if not hasattr(select, "poll"):
        files = min(files, SELECTABLE_FILES)
    return min(MOST_CONNECTIONS, max(files - OTHER_FILES, files // 2))


def _allow_open_files(wanted: int) -> int:
    if sys.platform == "win32":
        return wanted
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return wanted
    raised = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
        return raised
    return soft


def run(server: Any, sockets: dict[int, Any]) -> None:
    """waitress's own loop over the server's `sockets`, making room after each turn."""
    most = server.adj.connection_limit - FREE_PLACES
    try:
        while sockets:
            wasyncore.loop(timeout=1, use_poll=True, map=sockets, count=1)
            if len(sockets) > most:
                for channel in _idle(sockets)[: len(sockets) - most]:
                    channel.handle_close()  # its browser opens another when it needs one
    except (SystemExit, KeyboardInterrupt):
        server.task_dispatcher.shutdown()


def _idle(sockets: dict[int, Any]) -> list[HTTPChannel]:
    """The connections with no request or answer under way, longest unused first."""
    since = time.time() - IDLE_SECONDS
    idle = [
        channel
        for channel in sockets.values()
        if isinstance(channel, HTTPChannel)
        and channel.last_activity < since
        and not (channel.request or channel.requests or channel.writable())
    ]
    return sorted(idle, key=lambda channel: channel.last_activity)
