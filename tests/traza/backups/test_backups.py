"""`traza backup`, `traza restore` and upgrades, as real processes on both databases."""

import hashlib
import json
import shutil
import sqlite3
import stat
import zipfile
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from lab.refusal import Refusal
from tests import servers
from tests.scripts.quick_start import run, script, traza
from traza.backups import reading
from traza.installation import datafolder

# A restore adds its own events, and holds issuing.
ADDED_TO = {"audit_event", "certificates_certificatesettings", "django_migrations"}


@pytest.fixture(scope="module")
def postgresql():
    with servers.postgresql() as server:
        yield server


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    environment = servers.clean_environment(tmp_path_factory.mktemp("original"), TEST_VERSION="first")
    script(environment, "backups:fill")
    return environment


@pytest.fixture(scope="module")
def backup(original, tmp_path_factory):
    file = tmp_path_factory.mktemp("backups") / "lab.traza"
    made = traza(original, "backup", file)
    assert (made.status, "Guard it" in made.output) == (0, True), made.output
    return file


@pytest.fixture
def empty(postgresql, tmp_path):
    """Makes the environment of a new installation."""

    def make(database, version="first"):
        environment = servers.clean_environment(tmp_path / database, TEST_VERSION=version)
        return environment | (postgresql.new_database() if database == "postgresql" else {})

    return make


@pytest.fixture
def copy(original, tmp_path):
    """The original laboratory, to be changed."""
    return original | {"TRAZA_DATA": str(shutil.copytree(original["TRAZA_DATA"], tmp_path / "copy"))}


def folder(environment):
    return Path(environment["TRAZA_DATA"])


def query(environment, sql):
    if url := environment.get("DATABASE_URL"):
        with psycopg.connect(url, password=environment["PGPASSWORD"]) as database:
            return database.execute(sql).fetchall()
    with closing(sqlite3.connect(folder(environment) / "traza.sqlite3", isolation_level=None)) as database:
        return database.execute(sql).fetchall()


def succeeds(ended):
    assert ended.status == 0, ended.output
    return ended.output


def fails(ended):
    assert (ended.status, "Traceback" in ended.output) == (1, False), ended.output
    return ended.output


def start_up(environment):
    return run(environment, "tests.scripts.quick_start:with_django", "tests.scripts.backups:start_up")


def members(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewritten(backup, file, change):
    """A sound ZIP file whose members and manifest `change` has altered."""
    inside = members(backup)
    manifest = json.loads(inside.pop("manifest.json"))
    change(inside, manifest)
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in (inside | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)
    return file


def test_a_laboratory_moves_to_postgresql_and_back_with_every_row(original, backup, empty, tmp_path):
    server, embedded = empty("postgresql"), empty("sqlite")
    succeeds(start_up(server))  # as docker compose leaves it: tables and a key, but no laboratory
    assert "Certificates: 1." in succeeds(traza(server, "restore", backup))
    succeeds(traza(server, "backup", tmp_path / "second.traza"))
    succeeds(traza(embedded, "restore", tmp_path / "second.traza"))

    expected = json.loads(script(original, "backups:contents"))
    assert {table for table, rows in expected.items() if rows is None} == {"django_migrations"}
    key, busy = (folder(original) / "secret-key").read_text(), tmp_path / "busy.traza"
    for environment in (server, embedded):
        *verified, last = script(environment, "backups:after_restoring", busy).splitlines()
        after = json.loads(last)
        found = after["contents"]
        assert found.keys() == expected.keys()
        assert {table for table in expected if found[table] != expected[table]} <= ADDED_TO
        # All but the event that tells of the backup itself.
        assert set(expected["audit_event"][:-1]) <= set(found["audit_event"])
        assert (folder(environment) / "secret-key").read_text() == key
        assert "confirms" in after["work"].pop("held")
        # Customer 3 was deleted, and keeps its history to itself.
        assert after["work"] == {"count": 8, "customer": 4, "refused": [True, True]}
        assert (after["verify"], "2 checked" in " ".join(verified)) == (0, True), verified
        assert "never overwrites" in fails(traza(environment, "restore", backup))

        rows = json.loads(members(busy)["manifest.json"])["tables"]["equipment_customer"]["rows"]
        assert after["customers"] == [rows, rows + 10]
        assert b"Meanwhile" not in members(busy)["tables/audit_event"]
    [replaced] = folder(server).glob("secret-key-until-*")
    assert replaced.read_text() != key


def test_the_format_is_the_one_that_old_backups_have(backup):
    assert members(backup)["tables/versions_note"].startswith(
        b'[1,"full",null,"2026-03-29 00:59:59.000120","2026-03-29 00:00:00","1999-12-31","07:05:00.000010",'
        b"34559999999999,1,9223372036854775807,0.30000000000000004,Infinity,-1.25,"
        b'"00000010000000000000000000000007","127.0.0.1","{\\"\\\\u00f1\\": [1, null]}",5,0,"007",'
        b'"\\\\N\\ttab\\r\\n\\\\.\\n\'\\u00b5\' \\u2028 \\ud83d\\ude42 "]\n\x00\n\\N\xff[2,"empty",null,'
    )
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600


def test_an_earlier_version_refuses_a_later_backup_and_a_later_database(backup, copy, empty):
    assert "made by a later Traza" in fails(traza(empty("sqlite", ""), "restore", backup))
    assert "upgraded by a later version" in fails(start_up(copy | {"TEST_VERSION": ""}))


def test_a_damaged_file_is_refused_with_its_cause(backup, tmp_path):
    def today(inside, manifest):
        """As this process's own version would have made it."""
        manifest["migrations"].remove(["versions", "0001_notes"])
        del manifest["tables"]["versions_note"]

    def refusal(content):
        (tmp_path / "tried").write_bytes(content)
        with pytest.raises(Refusal) as raised, reading.checked(tmp_path / "tried"):
            pass
        return str(raised.value)

    def altered(change):
        return refusal(rewritten(sound, tmp_path / "altered", change).read_bytes())

    sound = rewritten(backup, tmp_path / "sound", today)
    with reading.checked(sound) as opened:
        assert opened.manifest.laboratory == "Laboratorio Peñalba"
    whole = sound.read_bytes()
    for length in (100, len(whole) // 2, len(whole) - 1):
        assert "cut short" in refusal(whole[:length])
    for place in range(1000, len(whole) - 10_000, len(whole) // 20):
        assert "is damaged" in refusal(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
    assert "is empty" in refusal(b"")
    assert "not a Traza backup" in refusal(b"SQLite format 3\x00")
    assert "not a Traza backup" in altered(lambda inside, _: inside.pop("TRAZA-BACKUP.txt"))
    assert "secret-key is not what" in altered(lambda inside, _: inside.update({"secret-key": b"other"}))
    assert "audit_event is not what" in altered(lambda inside, _: inside.pop("tables/audit_event"))
    assert "table audit_event" in altered(lambda _, manifest: manifest["tables"].pop("audit_event"))
    assert "cannot be read" in altered(lambda _, manifest: manifest.pop("as_of"))
    assert "later Traza (9)" in altered(lambda _, manifest: manifest.update(format=2, version="9", tables=0))


def test_a_failed_restore_leaves_nothing_and_a_later_version_restores_it(backup, empty, tmp_path):
    def with_nul(inside, manifest):
        name = "tables/versions_note"  # the last table to be filled
        inside[name] = inside[name].replace(b'"empty"', b'"\\u0000"')
        manifest["sha256"][name] = hashlib.sha256(inside[name]).hexdigest()

    embedded, server = empty("sqlite"), empty("postgresql")
    assert "disk" in fails(traza(embedded, "restore", backup, largest_file=1_000_000))
    assert "versions_note" in fails(traza(server, "restore", rewritten(backup, tmp_path / "nul", with_nul)))
    key = (folder(server) / "secret-key").read_text()
    assert "Nothing was restored" in fails(traza(server | {"TEST_VERSION": "broken"}, "restore", backup))
    assert [file.read_text() for file in folder(server).glob("secret-key*")] == [key]
    assert query(server, "SELECT count(*) FROM pg_tables WHERE schemaname = 'public'") == [(0,)]
    assert query(embedded, "SELECT count(*) FROM sqlite_master") == [(0,)]
    with datafolder.claimed(folder(embedded), alone=False):  # as a running server does
        assert "Stop it first" in fails(traza(embedded, "restore", backup))

    for later in (embedded | {"TEST_VERSION": "second"}, server | {"TEST_VERSION": "second"}):
        succeeds(traza(later, "restore", backup))
        assert script(later, "backups:notes") == "full 1 marta\n"


def test_a_restore_spares_the_key_of_another_laboratory_in_the_folder(backup, copy, postgresql):
    (folder(copy) / "secret-key").write_text("another")
    assert "holds another laboratory" in fails(traza(copy | postgresql.new_database(), "restore", backup))
    assert (folder(copy) / "secret-key").read_text() == "another"


def test_a_backup_is_written_whole_or_not_at_all(backup, copy, empty, tmp_path):
    (drive := tmp_path / "drive").mkdir()
    earlier = [shutil.copy(backup, drive / f"backup-2020-01-0{day}-000000Z.traza") for day in (1, 2)]
    (drive / "letter.txt").write_text("Dear customer")
    assert "No backup was written" in fails(traza(copy, "backup", earlier[0], largest_file=50_000))
    assert "is not a backup" in fails(traza(copy, "backup", drive / "letter.txt"))
    assert "no folder" in fails(traza(copy, "backup", f"{tmp_path}/unmounted/"))
    assert "no laboratory here" in fails(traza(empty("sqlite"), "backup", drive))
    assert (len(list(drive.iterdir())), earlier[0].read_bytes()) == (3, backup.read_bytes())

    succeeds(traza(copy, "backup", drive, "--keep", 2))
    kept, newest, letter = sorted(drive.iterdir())
    assert (kept, letter.read_text()) == (earlier[1], "Dear customer")
    assert "is whole: Laboratorio Peñalba" in succeeds(traza(copy, "restore", "--check", newest))
    [(event,)] = query(copy, "SELECT text FROM audit_event ORDER BY number DESC LIMIT 1")
    assert hashlib.sha256(newest.read_bytes()).hexdigest() in event


def test_an_embedded_laboratory_is_upgraded_only_after_it_is_backed_up(copy):
    copies, later = folder(copy) / "backups", copy | {"TEST_VERSION": "second"}
    copies.write_text("in the way")
    assert "only after backing it up" in fails(start_up(later))
    copies.unlink()
    assert "was not changed" in fails(start_up(copy | {"TEST_VERSION": "broken"}))
    with datafolder.claimed(folder(copy), alone=False):
        assert "Stop it first" in fails(start_up(later))
    assert query(copy, "SELECT text FROM versions_note") == [("full",), ("empty",)]
    assert list(copies.iterdir()) == []

    for year in (2020, 2021, 2022):
        (copies / f"before-upgrade-{year}-01-01-000000Z.traza").touch()
    said = succeeds(start_up(later))
    *older, newest = sorted(copies.iterdir())
    assert ([file.name[15:19] for file in older], str(newest) in said) == (["2021", "2022"], True)
    assert "text" in json.loads(members(newest)["manifest.json"])["tables"]["versions_note"]["columns"]
    assert query(copy, "SELECT words FROM versions_note") == [("full",), ("empty",)]
    assert succeeds(start_up(later)) == ""


def test_neither_an_upgrade_nor_a_restore_hides_a_forged_record(copy, empty, tmp_path):
    query(copy, "UPDATE accounts_user SET role = 'manager' WHERE username = 'diego'")
    succeeds(traza(copy, "backup", tmp_path / "forged.traza"))
    later = empty("postgresql", "second")
    succeeds(traza(later, "restore", tmp_path / "forged.traza"))
    [line] = [line for line in fails(traza(later, "verify")).splitlines() if "MISMATCH" in line]
    assert line.endswith("the field 'role' was 'manager', and the trail has 'metrologist'.")


def test_no_command_writes_under_another_key_until_the_old_one_is_declared_lost(copy, tmp_path):
    (folder(copy) / datafolder.KEY_FILE).unlink()
    [(events,)] = query(copy, "SELECT count(*) FROM audit_event")
    for refused in (traza(copy, "backup", tmp_path / "b.traza"), traza(copy, "recover"), start_up(copy)):
        assert "is not this laboratory's" in fails(refused)
    assert (query(copy, "SELECT count(*) FROM audit_event"), list(tmp_path.glob("*.traza"))) == (
        [(events,)],
        [],
    )
    assert f"events 1 to {events}" in succeeds(traza(copy, "rekey", "--lost"))
    assert "declared lost" in succeeds(traza(copy, "verify"))
