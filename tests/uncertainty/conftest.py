import pytest
from hypothesis import HealthCheck, settings

from uncertainty import Budget, BudgetError, evaluate

settings.register_profile(
    "repeatable", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("repeatable")


def _result(model, inputs, *, trials=0, **keys):
    monte_carlo = {"trials": trials, "seed": 1, **keys.pop("monte_carlo", {})}
    return evaluate(Budget.from_data({"model": model, "inputs": inputs, "monte_carlo": monte_carlo, **keys}))


@pytest.fixture(scope="session")
def result_of():
    """Evaluates a model and its inputs, by the GUM alone unless `trials` is given."""
    return _result


@pytest.fixture(scope="session")
def y_of():
    return lambda *args, **keys: _result(*args, **keys).outputs["y"]


@pytest.fixture(scope="session")
def codes_of():
    return lambda *args, **keys: {warning.code for warning in _result(*args, **keys).warnings}


@pytest.fixture(scope="session")
def refusal_of():
    def refusal(*args, **keys):
        with pytest.raises(BudgetError) as caught:
            _result(*args, **keys)
        return str(caught.value)

    return refusal
