import json
import subprocess
import sys

import pytest

from traza.cli import main

BUDGET = """title = "Shim [red]"
model = "y = a + b"
outputs.y = { unit = "mm", tolerance = { upper = 4, process = { mean = 3, sd = 1 } } }
inputs.a = { value = 1, u = 0.03, unit = "mm" }
inputs.b = { value = 2000, u = 40, unit = "µm" }
inputs.spare.value = 0
"""


@pytest.fixture
def budget(tmp_path):
    path = tmp_path / "shim.toml"
    path.write_text(BUDGET, "utf-8")
    return str(path)


def test_evaluate_prints_a_readable_budget(budget, capsys):
    assert main(["evaluate", budget, "--seed", "0", "--trials", "2e6"]) == 0
    printed = capsys.readouterr().out
    for words in (
        "Shim [red]",
        "64.0 %",
        "y = (3.00 ± 0.10) mm, k = 2.00, p ≈ 95 %",
        "2 000 000 trials, seed 0",
        "is validated",
        "pass",
        "unused_input",
    ):
        assert words in printed


def test_the_table_shows_exact_inputs_and_never_rounds_up_to_certainty(tmp_path, capsys):
    path = tmp_path / "days.toml"
    path.write_text(
        'model = "y = 3*c + x"\noutputs.y.tolerance.upper = 1000\ninputs.c.value = 7.25\n'
        "inputs.x.groups = [[1, 3], [5, 7], [9, 11]]\n"
    )
    assert main(["evaluate", str(path), "--trials", "0"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "c 7.25 3.000 exact" in printed
    assert "F(2, 3) = 16.0, s within = 1.41, s between = 3.87" in printed  # mean squares 32 and 2
    assert "conformance > 99.9 %" in printed


def test_a_refused_file_does_not_stop_the_others(budget, tmp_path, capsys):
    assert main(["evaluate", str(tmp_path / "missing.toml"), budget, "--json", "--trials", "0"]) == 2
    refused, result = map(json.loads, capsys.readouterr().out.splitlines())
    assert "cannot be opened" in refused["error"]
    assert (result["outputs"]["y"]["u"], result["outputs"]["y"]["dof"]) == (pytest.approx(0.05), None)


def test_a_nist_file_is_written_once_and_evaluates_alike(budget, tmp_path, capsys):
    converted = str(tmp_path / "shim.um")
    assert main(["evaluate", budget, "--trials", "0", "--nist", converted]) == 0
    assert "y (mm)" in capsys.readouterr().err
    assert main(["evaluate", converted, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["outputs"]["y"]["u"] == pytest.approx(0.05)
    assert main(["evaluate", budget, "--nist", converted]) == 2
    assert "Choose another name" in capsys.readouterr().err


def test_fit_prints_tables_or_json(tmp_path, capsys):
    path = tmp_path / "line.toml"
    path.write_text('x = [0, 1, 2, 3]\ny = [1, 3, 5, 7]\ndegree = "auto"\npredict = [1.5]\ninvert = [[6]]')
    assert main(["fit", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["coefficients"] == [1, 2]
    assert main(["fit", str(path)]) == 0
    printed = capsys.readouterr().out
    assert "degree 1" in printed
    assert "2.5" in printed


def test_a_plain_budget_loads_no_heavy_library():
    script = (
        "import sys; from uncertainty import Budget, evaluate;"
        "evaluate(Budget.from_data({'model': 'y = x^2', 'inputs': {'x': {'value': 1, 'u': 0.1}}}));"
        "print([name for name in ('django', 'sympy', 'pint', 'scipy.stats') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"
