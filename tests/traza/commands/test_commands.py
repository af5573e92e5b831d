import csv
import socket
import subprocess
import sys

import pytest
import yaml

from certificates.export.files import export
from tests import servers
from tests.laboratory import caliper, caliper_session, customer


@pytest.fixture
def environment(tmp_path):
    return servers.clean_environment(tmp_path / "data")


def test_the_demonstration_refuses_a_real_laboratory(environment):
    servers.python(environment, "tests.scripts.migrate")
    servers.python(environment, "tests.scripts.drafts", 0)
    done = servers.traza(environment, "demo", "--no-serve")
    assert (done.returncode, "holds a real laboratory" in done.stderr) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "settings", "cause"),
    [
        (["worker"], {}, "needs REDIS_URL"),
        (["serve"], {"REDIS_URL": "redis://127.0.0.1:1/0"}, "needs DATABASE_URL"),
        (["serve"], {"DATABASE_URL": "mysql://localhost/lab"}, "must start with postgresql"),
        (["export", "out"], {}, "holds no laboratory"),
    ],
)
def test_a_wrong_setting_gets_a_message_and_no_traceback(environment, arguments, settings, cause):
    done = servers.traza(environment | settings, *arguments)
    assert (done.returncode, cause in done.stderr, "Traceback" in done.stderr) == (1, True, False)


def test_a_port_in_use_is_named(environment):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = servers.traza(environment, "serve", "--port", taken.getsockname()[1])
    assert "Choose another with --port" in done.stderr


def test_export_writes_an_index_in_which_names_stay_text(builder, tmp_path):
    certificate = builder.issue(
        caliper_session(builder, caliper(builder, customer=customer(builder, name="=1+1, Peña")))
    )
    assert export(tmp_path) == 1
    [row] = csv.DictReader((tmp_path / "index.csv").read_text("utf-8-sig").splitlines())
    assert row["customer_name"] == "'=1+1, Peña"
    assert (tmp_path / row["pdf"]).read_bytes() == bytes(certificate.pdf)
    assert (tmp_path / row["snapshot"]).read_text("utf-8") == certificate.snapshot_text


def test_the_compose_file_meets_the_schema_and_holds_no_default_secret():
    file = servers.ROOT / "docker-compose.yml"
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", file]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    services = yaml.safe_load(file.read_text())["services"]
    assert all("healthcheck" in services[name] for name in ("web", "worker", "postgres", "redis"))
    secrets = [
        value
        for s in services.values()
        for key, value in s.get("environment", {}).items()
        if "PASSWORD" in key
    ]
    assert [value.startswith("${POSTGRES_PASSWORD:?") for value in secrets] == [True] * 3
