import doctest
import re
from importlib import import_module
from pathlib import Path

import pytest

from uncertainty import evaluate
from uncertainty.budget import Budget, Coverage, Input, MonteCarlo, Output, Rounding, Tolerance
from uncertainty.curves import Fit, fit
from uncertainty.files import read_budget, read_fit
from uncertainty.language.functions import FUNCTIONS

DOCS = Path(__file__).parents[2] / "docs"
PAGES = {name: (DOCS / f"{name}.md").read_text("utf-8") for name in ("budget-format", "formulas", "methods")}
BLOCKS = [block for page in PAGES.values() for block in re.findall(r"```toml\n(.*?)```", page, re.DOTALL)]


@pytest.mark.parametrize("block", BLOCKS, ids=range(len(BLOCKS)))
def test_an_example_gives_what_its_last_line_says(block):
    if "inputs" in block:
        [output] = evaluate(read_budget(block.encode()), monte_carlo=False).outputs.values()
        shown = output.statement
    else:
        shown = f"coefficients = {fit(read_fit(block.encode())).coefficients}"
    assert block.splitlines()[-1] == f"# {shown}"


def test_the_library_page_runs():
    outcome = doctest.testfile(str(DOCS / "library.md"), module_relative=False, encoding="utf-8")
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pytest.mark.parametrize(
    "module", ["numbers", "rounding", "units", "sizes", "expressions", "language.functions"]
)
def test_the_examples_in_docstrings_run(module):
    outcome = doctest.testmod(import_module(f"uncertainty.{module}"))
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


def test_every_function_is_documented():
    names = {re.sub(r"thermocouple_._", "thermocouple_X_", name) for name in FUNCTIONS}
    assert [name for name in names if not re.search(rf"`{name}[`(]", PAGES["formulas"])] == []


def test_every_key_is_documented():
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", PAGES["budget-format"])))) | {"inputs"}
    tables = (Budget, Input, Output, Tolerance, Coverage, MonteCarlo, Rounding, Fit)
    assert {key for table in tables for key in table.model_fields} - words == set()
