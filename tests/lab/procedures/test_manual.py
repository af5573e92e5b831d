import re

from lab.procedures import files
from lab.procedures.formulas import FUNCTIONS
from lab.procedures.trial import try_out
from tests.servers import ROOT

MANUAL = (ROOT / "docs" / "procedures.md").read_text("utf-8")


def test_the_manuals_example_evaluates():
    [example] = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)
    assert try_out(files.read(example.encode())).faults == []


def test_the_manual_names_every_function_and_built_in_procedure():
    assert [name for name in (*FUNCTIONS, *files.library()) if f"`{name}" not in MANUAL] == []
