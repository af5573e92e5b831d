"""Measurement uncertainty by the GUM and its Monte Carlo supplements. See docs/library.md.

`evaluation.evaluate` takes a budget through these modules, from top to bottom:

    the budget      budget, schema, limits; read and written by files and nist/
    its inputs      inputs, sources, distributions, correlation, anova
    its model       tokens, commas, expressions and language/ parse it; model and dimensions
                    compile it to a program of operations; reference/ expands ITS-90 and the like
    the GUM         gum, derivatives, coverage, convolution, quantiles
    Monte Carlo     montecarlo/, variates, validation
    the result      assembly, results, advice, conformity, reporting, rounding

Beside that path:

    typed text      numbers, sizes, thousands; units, unit_symbols, spellings, liquid_columns
    curves          curves, least_squares
    display         formulas, symbolic, typesetting; messages
    examples/       published examples, with their figures
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from uncertainty.budget import Budget
    from uncertainty.evaluation import evaluate
    from uncertainty.messages import BudgetError
    from uncertainty.results import Result

__all__ = ["Budget", "BudgetError", "Result", "evaluate"]

_HOMES = {"Budget": "budget", "BudgetError": "messages", "Result": "results", "evaluate": "evaluation"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Reading the version or rounding a number should not wait for numpy and pydantic.
        if name not in _HOMES:
            raise AttributeError(f"module 'uncertainty' has no attribute '{name}'")
        return getattr(import_module(f"uncertainty.{_HOMES[name]}"), name)
