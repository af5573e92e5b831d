"""The model and its sensitivities as formulas to show. No number on a certificate comes from here."""

from dataclasses import dataclass
from functools import lru_cache

from uncertainty.budget import Budget
from uncertainty.expressions import Call, Expression, Number, canonical, parse_model
from uncertainty.model import compile_budget
from uncertainty.typesetting import as_markup, as_text, mathml, name_markup


@dataclass(frozen=True)
class Formula:
    text: str
    mathml: str


def model_lines(model_text: str) -> list[str]:
    """Each equation as tidy plain text, without comments."""
    return [f"{equation.name} = {as_text(equation.expression)}" for equation in parse_model(model_text)]


def model_mathml(model_text: str) -> list[str]:
    """Each equation as a `<math>` element that is safe to put in a page."""
    return [
        mathml(name_markup(equation.name), "<mo>=</mo>", as_markup(equation.expression))
        for equation in parse_model(model_text)
    ]


def _formula(expression: Expression) -> Formula:
    return Formula(as_text(expression), mathml(as_markup(expression)))


@lru_cache(maxsize=64)
def _derivatives(model: str) -> dict[str, dict[str, Formula | None]]:
    from uncertainty.symbolic import derivatives

    return {
        name: {input: None if slope is None else _formula(slope) for input, slope in slopes.items()}
        for name, slopes in derivatives(parse_model(model)).items()
    }


def sensitivity_formulas(budget: Budget) -> dict[str, dict[str, Formula]]:
    """∂output/∂input, by output and input. Raises BudgetError.

    They relate quantities, so they hold no conversion factors, and they may use the model's intermediate
    names. A formula too long to be read is left out.
    """
    outputs = compile_budget(budget).outputs
    if budget.model is None:
        weights = {
            name: 1.0 if given.sensitivity is None else given.sensitivity
            for name, given in budget.inputs.items()
        }
        return {output: {name: _formula(_signed(c)) for name, c in weights.items()} for output in outputs}
    zero, slopes = _formula(_signed(0.0)), _derivatives(budget.model)
    return {
        output: {
            name: formula
            for name in budget.inputs
            if (formula := slopes[canonical(output)].get(canonical(name), zero))
        }
        for output in outputs
    }


def _signed(value: float) -> Expression:
    number = Number(f"{abs(value):.12g}", abs(value))
    return Call("neg", (number,)) if value < 0 else number
