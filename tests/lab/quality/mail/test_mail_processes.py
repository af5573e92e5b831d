import psycopg

from tests import servers
from tests.smtp import smtp_server

MANAGERS = 45


def test_with_postgresql_and_redis_several_senders_send_each_message_once(tmp_path):
    port = servers.free_port()
    with smtp_server() as inbox, servers.postgresql() as server, servers.redis(tmp_path, port):
        environment = servers.clean_environment(tmp_path / "data", REDIS_URL=f"redis://127.0.0.1:{port}/0")
        environment |= server.new_database()
        with (
            servers.web(environment, tmp_path) as site,
            psycopg.connect(
                environment["DATABASE_URL"], password=server.password, autocommit=True
            ) as database,
        ):
            # Its rounds race each other and the web process, which is left to finish.
            servers.python(environment, "tests.scripts.review_requests", inbox.port, MANAGERS, 4)
            sent = "SELECT COUNT(*) FROM quality_mail WHERE state = 'sent'"
            servers.wait_for(lambda: database.execute(sent).fetchone() == (MANAGERS,), "every message")
        assert "Traceback" not in site.web.output()
    assert sorted(message["To"] for message in inbox.messages) == sorted(
        f"m{n}@lab.example" for n in range(MANAGERS)
    )
