"""A note about a NIST file reaches whoever gave the file."""

from traza.api.evaluator import _result
from traza.cli import main
from uncertainty import Budget
from uncertainty.nist import write_nist


def test_the_command_and_the_api_say_that_a_file_was_edited(tmp_path, capsys):
    written = write_nist(Budget.from_data({"inputs": {"x": {"value": 1, "u": 0.1, "unit": "mm"}}})).text
    file = tmp_path / "edited.um"
    file.write_text(written.replace("expression=", "expression=1+"))
    assert main(["evaluate", str(file), "--trials", "0"]) == 0
    assert f"{file}: The file was edited after Traza wrote it" in capsys.readouterr().err
    assert [warning["code"] for warning in _result(file.read_bytes(), False)["warnings"]] == ["nist_file"]
    assert _result(written.encode(), False)["warnings"] == []
