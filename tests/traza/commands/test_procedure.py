import json
import os
import subprocess
import sys

import pytest

from lab.procedures.format import files
from tests.servers import ROOT
from tests.worked_examples import METER_WITH_EXAMPLE, PIPETTE_WITH_EXAMPLE


def traza(folder, *words):
    env = os.environ | {"TRAZA_DATA": str(folder / "data"), "DATABASE_URL": "not an address"}
    command = [sys.executable, "-m", "traza", "procedure", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, env=env, cwd=ROOT, check=False)


def test_the_built_in_procedures_are_checked_with_no_laboratory(tmp_path):
    done = traza(tmp_path, "--json")
    assert (done.returncode, done.stderr, list(tmp_path.iterdir())) == (0, "", [])
    by_code = {line["code"]: line for line in map(json.loads, done.stdout.splitlines())}
    assert list(by_code) == list(files.library())
    error, blocks, *_others = by_code["caliper"]["examples"][0]["results"]
    # e = 99.8 − 100 + 100 × 10.8e-6 × 0.2 + 99.8 × (−0.5) × 0.8e-6
    assert (error["value"], error["unit"]) == (pytest.approx(-0.19982392, abs=1e-11), "mm")
    assert error["u"] == pytest.approx(0.00618, abs=5e-6)
    assert (blocks["kind"], blocks["value"], blocks["u"], blocks["unit"]) == ("printed", 100, None, "mm")


def test_a_failing_file_does_not_stop_the_others(tmp_path):
    texts = {"wrong": METER_WITH_EXAMPLE.replace("0.0003133", "0.0003233"), "right": PIPETTE_WITH_EXAMPLE}
    for name, text in texts.items():
        (tmp_path / name).write_text(text, "utf-16")
    done = traza(tmp_path, tmp_path / "wrong", tmp_path / "right")
    assert done.returncode == 1
    assert "0.0003233 V is expected" in done.stdout
    assert "Random error" in done.stdout
    assert "its worked examples agree" in done.stdout


def test_a_file_that_cannot_be_read_fails(tmp_path):
    done = traza(tmp_path, tmp_path / "missing", "--json")
    assert done.returncode == 1
    assert "cannot be opened" in json.loads(done.stdout)["error"]
