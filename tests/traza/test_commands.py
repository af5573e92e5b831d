import csv
import re
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
import yaml

from certificates.export import export
from tests import servers
from tests.certificates.cases import pdfsig
from tests.dcc import valid
from tests.laboratory import caliper, caliper_session, customer


@pytest.fixture
def environment(tmp_path):
    return servers.clean_environment(tmp_path / "data")


def test_the_demonstration_holds_a_certificate_of_each_kind_and_starts_again_unchanged(environment, tmp_path):
    first = servers.traza(environment, "demo", "--no-serve")
    assert first.returncode == 0, first.stderr
    accounts = re.findall(r"(Manager|Metrologist|Auditor) +(\w+) +(\w{12})", first.stdout)
    assert len(accounts) == 3
    with servers.running(["traza", "demo", "--port", "0"], tmp_path / "log", env=environment) as demo:
        demo.wait_to_print(accounts[-1][2])
        assert servers.is_healthy("web", demo.wait_to_print(r"127.0.0.1:(\d+)")[1], environment)
    assert servers.traza(environment, "export", tmp_path / "out").stdout.endswith(": 11\n")
    for file in sorted((tmp_path / "out").glob("*.pdf")):
        pdf = file.read_bytes()
        assert "Signature is Valid" in pdfsig(pdf, tmp_path)
        assert "Digest Mismatch" in pdfsig(pdf[:11] + b"x" + pdf[12:], tmp_path)
        valid(file.with_suffix(".xml").read_bytes())
    verified = servers.traza(environment, "verify")
    assert (verified.returncode, "11 checked" in verified.stdout) == (0, True), verified.stdout
    with closing(sqlite3.connect(tmp_path / "data" / "traza.sqlite3")) as database:
        kinds = (
            "SELECT COUNT(DISTINCT version_id) FROM measurements_measurementsession WHERE state = 'issued'"
        )
        assert database.execute(kinds).fetchall() == [(7,)]
        states = database.execute("SELECT DISTINCT state FROM measurements_measurementsession").fetchall()
        assert sorted(states) == [("draft",), ("in_review",), ("issued",)]
        assert ("fail",) in database.execute("SELECT verdict FROM certificates_certificate").fetchall()


def test_the_demonstration_refuses_a_real_laboratory(environment):
    subprocess.run(
        [sys.executable, servers.ROOT / "manage.py", "migrate", "-v0"], env=environment, check=True
    )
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


def test_export_writes_an_index_in_which_names_stay_text(clerk, tmp_path):
    certificate = clerk.issue(
        caliper_session(clerk, caliper(clerk, customer=customer(clerk, name="=1+1, Peña")))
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
