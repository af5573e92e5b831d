"""`traza evaluate`: budgets from files, with no database."""

import argparse
import sys
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from traza.terminal.batch import REFUSED, add_file_arguments, run_files
from traza.terminal.budgets import describe
from uncertainty import Budget, Result, evaluate
from uncertainty.files import read_budget
from uncertainty.messages import gettext_noop, refusal
from uncertainty.nist import write_nist


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser, "a budget in TOML or JSON, or a NIST Uncertainty Machine file")
    parser.add_argument(
        "--trials", metavar="N", help="Monte Carlo trials: a number, 'adaptive', or 0 for none"
    )
    parser.add_argument("--seed", metavar="N", help="the seed, to repeat a Monte Carlo run")
    parser.add_argument(
        "--nist", type=Path, metavar="NEW_FILE", help="also write the budget for the NIST Uncertainty Machine"
    )


def _write_for_nist(budget: Budget, path: Path) -> None:
    converted = write_nist(budget)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(converted.text)
    except OSError as error:
        raise refusal(
            gettext_noop("%(path)s cannot be written: %(reason)s. Choose another name."),
            path=str(path),
            reason=error.strerror or "?",
        ) from None
    for note in converted.notes:
        print(f"{path}: {note}", file=sys.stderr)


def _evaluate(path: Path, arguments: argparse.Namespace) -> Result:
    overrides = {key: value for key in ("trials", "seed") if (value := getattr(arguments, key)) is not None}
    budget = read_budget(path, tell=lambda note: print(f"{path}: {note}", file=sys.stderr))
    budget = budget.with_monte_carlo(**overrides)
    if arguments.nist:
        _write_for_nist(budget, arguments.nist)
    if arguments.json or not sys.stderr.isatty():
        return evaluate(budget)
    with Progress(console=Console(stderr=True), transient=True) as bar:
        # The bar appears with the first chunk that leaves work to do, so a short run never flashes it.
        task = bar.add_task("Monte Carlo", total=1.0, visible=False)
        return evaluate(budget, progress=lambda done: bar.update(task, completed=done, visible=done < 1))


def run(arguments: argparse.Namespace) -> int:
    if arguments.nist and len(arguments.files) > 1:
        print("--nist writes one file. Give it one budget.", file=sys.stderr)
        return REFUSED
    return run_files(arguments, lambda path: _evaluate(path, arguments), describe)
