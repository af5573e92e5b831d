"""Serving the laboratory: a production WSGI server, its mail and, without Redis, its local workers."""

import argparse
import gc
import ipaddress
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import nullcontext
from importlib import import_module
from typing import Any

from uncertainty.units import check_unit


def port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _warm_up() -> None:
    """Load what takes seconds, which the first typist should not wait for."""
    from django.urls import reverse

    reverse("home")
    check_unit("mm")
    import_module("scipy.special")
    # Libraries stay for good, and a full collection that walked them would stall a keystroke for 0.1 s.
    gc.freeze()


def serve(host: str, port: int, greeting: Callable[[str], str]) -> int:
    """Run until stopped. `greeting` is given the address, and says what to print below it."""
    from django.conf import settings
    from waitress.server import create_server

    from lab.quality.background import running_in_background
    from lab.simulations.local import local_workers
    from traza.serving import connections
    from traza.wsgi import application

    behind_tls = settings.PUBLIC_URL.startswith("https:")
    if not _is_loopback(host) and not settings.PUBLIC_URL:
        # Tablets reach it by whatever name or address this machine has on their network.
        settings.ALLOWED_HOSTS = ["*"]
    sockets: dict[int, Any] = {}
    try:
        server = create_server(
            application,
            map=sockets,
            connection_limit=connections.connection_limit(),
            host="127.0.0.1" if host == "localhost" else host,
            port=port,
            threads=8,
            ident="Traza",
            url_scheme="https" if behind_tls else "http",
            max_request_body_size=64 * 2**20,
        )
    except (OSError, ValueError) as error:
        sys.exit(
            f"Traza cannot listen on {host}, port {port}: {error}. Choose another with --port or --host."
        )
    name = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    address = settings.PUBLIC_URL or f"http://{name}:{getattr(server, 'effective_port', port)}"
    database = "PostgreSQL" if settings.DATABASE_URL else f"SQLite in {settings.DATA_FOLDER}"
    print(f"Traza is running at {address}/  (Ctrl-C stops it)")
    print(
        f"Database: {database}. Monte Carlo: {'Celery workers' if settings.REDIS_URL else 'local workers'}."
    )
    if not _is_loopback(host) and not behind_tls:
        print("Warning: there is no TLS, so passwords and readings cross the network unencrypted.")
    print(greeting(address), flush=True)
    threading.Thread(target=_warm_up, daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with nullcontext() if settings.REDIS_URL else local_workers(), running_in_background():
        connections.run(server, sockets)
    return 0
