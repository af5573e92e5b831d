"""Many browsers at once, each with the six connections that it keeps open."""

import select
from contextlib import ExitStack, closing
from http.client import HTTPConnection

import pytest

from tests import servers
from traza.serving import connections


def answers(connection):
    connection.request("GET", "/healthz")
    response = connection.getresponse()
    response.read()
    return response.status == 200


@pytest.mark.parametrize(
    ("open_files", "count", "all_are_kept"),
    [("-Sn 256", 200 * 6, True), ("-n 400", 300, False)],
    ids=["200 browsers", "a system that allows few files"],
)
def test_every_browser_is_answered(tmp_path, open_files, count, all_are_kept):
    connections.connection_limit()  # this process needs as many files
    environment = servers.clean_environment(tmp_path / "data", TRAZA_LOCAL_WORKERS="1")
    command = ["sh", "-c", f"ulimit {open_files} && exec traza serve --port 0"]
    with servers.running(command, tmp_path / "log", env=environment) as web, ExitStack() as stack:
        port = int(web.wait_to_print(r"127.0.0.1:(\d+)")[1])
        held = [
            stack.enter_context(closing(HTTPConnection("127.0.0.1", port, timeout=30))) for _ in range(count)
        ]
        assert all(map(answers, held))
        assert answers(held[-1])
        if all_are_kept:
            assert answers(held[0])
        else:
            assert held[0].sock.recv(1) == b""  # the longest unused was closed, and a browser opens another
    assert "Traceback" not in web.output()


def test_without_poll_no_socket_is_beyond_the_reach_of_select(monkeypatch):
    monkeypatch.delattr(select, "poll")
    assert 100 < connections.connection_limit() < 1024 - 100
