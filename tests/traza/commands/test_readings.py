import json
import os
import subprocess
import sys

import pytest

from traza.cli import main


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "named_like_a_workbook.xls"
    path.write_bytes("Time\tBaño (°C)\n10:00\t20,10\n10:01\tOL\n10:02\t20,20\n".encode())
    return str(path)


def test_json_is_one_line_a_file_and_a_refusal_does_not_stop_the_rest(file, capsys):
    assert main(["readings", f"{file}.missing", file, "--json"]) == 2
    missing, read = map(json.loads, capsys.readouterr().out.splitlines())
    assert "cannot be opened" in missing["error"]
    assert read["columns"] == [{"name": "Baño", "unit": "°C", "values": ["20.10", "20.20"], "skipped": 1}]
    assert "Column B: Left out as an overload or a missing value: row 3 ('OL')." in read["notes"]


def test_the_table_shows_each_column_and_the_notes(file, capsys):
    assert main(["readings", file]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "B Baño °C 2–4 2 1 20.10 20.20" in printed
    assert "row 3 ('OL')" in printed


def test_it_needs_no_settings_and_no_database(file, tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    environment["TRAZA_DATA"] = str(tmp_path / "data")
    done = subprocess.run(
        [sys.executable, "-m", "traza", "readings", file], env=environment, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert not (tmp_path / "data").exists()
