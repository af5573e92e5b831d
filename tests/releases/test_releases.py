"""Every release's programs and stored data still work."""

import json
import zipfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from certificates.rendering import dcc
from certificates.rendering.layout import set_as
from certificates.snapshot import Snapshot
from certificates.verification.recomputing import recompute
from lab.procedures.dry_run.running import dry_run
from lab.procedures.format import files as procedures
from tests import servers
from tests.releases.contracts import breaches, contracts, lost_from
from tests.releases.surface import facts
from tests.scripts.quick_start import traza
from uncertainty import Result, evaluate
from uncertainty.examples import Example
from uncertainty.files import read_budget
from uncertainty.version import VERSION

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def each_file(pattern):
    found = [file for release in RELEASES for file in sorted(release.glob(pattern))]
    assert found
    return pytest.mark.parametrize("file", found, ids=lambda file: f"{file.parent.name}/{file.name}")


def test_a_released_version_has_its_folder():
    assert ".dev" in VERSION or VERSION in [release.name for release in RELEASES]


@each_release
def test_every_command_setting_route_and_name_is_still_there(release):
    now = facts()
    required = dict(fact.split(" requires ") for fact in now if " requires " in fact)
    broken = []
    for fact in (release / "surface.txt").read_text().splitlines():
        path, requires, then = fact.partition(" requires ")
        # A function may come to require less, but never more.
        holds = (
            set(required.get(path, "?").split()) <= {*then.split(), "nothing"} if requires else fact in now
        )
        broken += [] if holds else [fact]
    assert broken == []


@each_file("contracts.json")
def test_the_api_and_the_workers_take_and_give_what_they_did(file):
    assert list(breaches(json.loads(file.read_bytes()), contracts())) == []


@each_release
@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_the_backup_is_restored_migrated_verified_and_opened_whole(release, database, tmp_path):
    backup, environment = release / "laboratory.traza", servers.clean_environment(tmp_path)
    with zipfile.ZipFile(backup) as archive:
        stored = {name: t["rows"] for name, t in json.loads(archive.read("manifest.json"))["tables"].items()}
    with ExitStack() as stack:
        if database == "postgresql":
            environment |= stack.enter_context(servers.postgresql()).new_database()
        restored = traza(environment, "restore", backup)
        assert restored.status == 0, restored.output
        verified = traza(environment, "verify", *["--monte-carlo"] * (database == "sqlite"))
        assert verified.status == 0, verified.output
        assert f"Certificates: {stored['certificates_certificate']} checked" in verified.output
        assert "WARNING" not in verified.output
        told = json.loads((release / "laboratory.json").read_text())
        found = json.loads(servers.python(environment, "tests.releases.opening", told))
    assert [name for name, rows in stored.items() if found["rows"].get(name, 0) < rows] == []
    assert {address: status for address, status in found["pages"].items() if status != 200} == {}
    assert {f"/certificates/{n}/" for n in (1, stored["certificates_certificate"])} < found["pages"].keys()
    assert found["secrets"] == [True, "throwaway"]
    assert found["budgets"] == json.loads((release / "budgets.json").read_text("utf-8"))
    assert found["lost from snapshots"] == []
    assert found["approved"] == [stored["certificates_certificate"] + 1]
    assert found["altered"] == []
    assert found["altered by hand"] == [
        "User 3 ('Ada Okafor'): the field 'role' is 'manager', and the trail has 'auditor'."
    ]


@each_file("*.example.toml")
def test_a_budget_or_fit_file_gives_its_published_figures(file):
    checks = Example.read(file.stem, file.read_bytes()).run().checks
    assert checks
    assert [check for check in checks if not check.passed] == []


@each_file("*.budget.json")
def test_a_stored_budget_gives_its_stored_result(file):
    stored = Result.from_data(json.loads(file.with_name(file.name.replace("budget", "result")).read_text()))
    now = evaluate(read_budget(file), monte_carlo=False)
    assert [o.statement for o in now.outputs.values()] == [o.statement for o in stored.outputs.values()]


@each_file("*.procedure.toml")
def test_a_procedure_file_can_still_be_approved(file, db):
    assert dry_run(procedures.read(file.read_bytes())).faults == []


@each_file("*.snapshot.json")
def test_a_snapshot_is_read_whole_and_its_figures_follow(file):
    snapshot = Snapshot.model_validate_json(file.read_bytes())
    assert list(lost_from(json.loads(file.read_bytes()), snapshot.to_data())) == []
    outcomes = [recompute(evaluation) for evaluation in snapshot.report.evaluations]
    assert outcomes
    assert [o.differences for o in outcomes if o.differences and not o.explained_by] == []


@each_file("*.snapshot.json")
def test_a_snapshot_is_one_section_and_gives_the_xml_that_its_release_wrote(file, monkeypatch):
    snapshot = Snapshot.model_validate_json(file.read_bytes())
    assert [section.key for section in snapshot.report.sections] == [""]
    monkeypatch.setattr("certificates.rendering.dcc.administration.VERSION", file.parent.name)
    with set_as(snapshot.layout):
        assert dcc.write(snapshot).decode() == file.with_name("certificate.xml").read_text()
