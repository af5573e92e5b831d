import re

from lab.procedures.dry_run.running import dry_run
from lab.procedures.format import files
from tests.servers import ROOT

MANUAL = (ROOT / "docs" / "procedures.md").read_text("utf-8")


def test_the_manuals_example_evaluates():
    [example] = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)
    assert dry_run(files.read(example.encode())).faults == []


def test_the_manual_names_every_built_in_procedure():
    assert [name for name in files.library() if f"`{name}" not in MANUAL] == []
