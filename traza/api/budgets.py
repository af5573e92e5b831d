"""Evaluating a budget that is sent in the request."""

from django.utils.translation import gettext as _
from ninja import Router

from lab.accounts.permissions import Request
from lab.refusal import explain
from traza.api import evaluator
from traza.api.problems import Declined
from traza.api.schemas import only_known
from uncertainty import BudgetError, Result

router = Router(tags=["Budgets"])
EVALUATOR = evaluator.Evaluator()

_EXAMPLE = {
    "model": "y = a + b",
    "inputs": {"a": {"value": 10, "u": 0.3}, "b": {"value": 5, "u": 0.4}},
    "coverage": {"k": 2},
    "monte_carlo": {"trials": 100_000, "seed": 1},
}
_BODY = {
    "required": True,
    "description": "A budget in the format that `traza evaluate` reads, as JSON or TOML.",
    "content": {
        "application/json": {"schema": {"type": "object"}, "example": _EXAMPLE},
        "text/plain": {"schema": {"type": "string"}},
    },
}


@router.post("/budgets/evaluate", response=Result, openapi_extra={"requestBody": _BODY})
def evaluate_budget(request: Request, monte_carlo: bool = True) -> Result:
    """Evaluates by the GUM and by Monte Carlo, within 10 s. Nothing is stored, so every role may."""
    only_known(request, "monte_carlo")
    try:
        return Result.from_data(EVALUATOR.evaluate(request.body, monte_carlo=monte_carlo))
    except BudgetError as error:
        field = f"inputs.{error.input}" if error.input else "body"
        raise Declined(422, "invalid", fields={field: [explain(error)]}) from error
    except evaluator.Busy as error:
        raise Declined(
            429, "busy", _("Other budgets are being evaluated. Try again in a few seconds.")
        ) from error
    except TimeoutError as error:
        why = _(
            "This budget takes more than %(seconds)d s. Ask for fewer trials, add monte_carlo=false, "
            "or use the calculator."
        )
        raise Declined(422, "too_slow", why % {"seconds": evaluator.SECONDS_TO_EVALUATE}) from error
