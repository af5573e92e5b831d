"""Measurement uncertainty by the GUM and its Monte Carlo supplements. See docs/library.md."""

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
