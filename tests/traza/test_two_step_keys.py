"""The keys of authenticator apps, through an upgrade, a backup, a restore and the loss of the secret key."""

import shutil
import zipfile

import pytest

from tests import servers
from tests.scripts import quick_start
from tests.scripts.quick_start import script, traza

RELEASED = servers.ROOT / "tests/releases/0.1.0/laboratory.traza"
KEY = b"GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"


def fill(environment, folder):
    with zipfile.ZipFile(RELEASED) as backup:
        backup.extract("secret-key", folder)
    script(environment, "two_step:as_released", str(RELEASED))


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    fill(servers.clean_environment(folder), folder)
    return folder


def succeeds(environment, *words):
    ended = traza(environment, *words)
    assert ended.status == 0, ended.output
    return ended.output


def test_a_key_stored_in_clear_is_sealed_and_works_until_the_secret_key_is_lost(released, tmp_path):
    folder = shutil.copytree(released, tmp_path / "data")
    here = servers.clean_environment(folder)
    script(here, "two_step:upgrade")
    assert script(here, "two_step:try_the_app") == "accepted\n"
    assert [file for file in folder.glob("traza.sqlite3*") if KEY in file.read_bytes()] == []

    succeeds(here, "backup", tmp_path / "lab.traza")
    with servers.postgresql() as server:
        [before_the_upgrade] = (folder / "backups").iterdir()
        for backup in (tmp_path / "lab.traza", before_the_upgrade):
            there = servers.clean_environment(tmp_path / backup.stem) | server.new_database()
            succeeds(there, "restore", backup)
            assert script(there, "two_step:try_the_app") == "accepted\n"

    (folder / "secret-key").unlink()
    assert "no longer work: marta." in succeeds(here, "rekey", "--lost")
    assert "Use a recovery code" in script(here, "two_step:try_the_app")


def test_nothing_is_sealed_under_a_wrong_key_and_a_lost_one_does_not_bar_the_upgrade(released, tmp_path):
    folder = shutil.copytree(released, tmp_path / "data")
    here, key = servers.clean_environment(folder), folder / "secret-key"
    key.write_text(key.read_text()[:20])
    for words in (["serve", "--port", "0"], ["rekey", "--lost"]):
        assert "is cut short" in traza(here, *words).output
    key.unlink()
    refused = quick_start.run(here, "tests.scripts.quick_start:with_django", "tests.scripts.two_step:upgrade")
    assert "is not this laboratory's" in refused.output
    assert "no longer work" not in succeeds(here, "rekey", "--lost")
    script(here, "two_step:upgrade")
    assert script(here, "two_step:try_the_app") == "accepted\n"
