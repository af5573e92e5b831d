import csv
import io
import math

import pytest

from lab.documents.budget_sheets import budget_rows, budget_sheets, csv_download
from uncertainty import Budget, evaluate
from uncertainty.examples import load_examples

BUDGETS = [name for name, example in load_examples().items() if example.kind == "budget"]
TOTALS = ("Standard uncertainty u", "Expanded uncertainty U")


def exported(budget, **options):
    content = csv_download("budget", budget_rows(budget, evaluate(budget, **options))).content
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def assert_adds_up(rows):
    for total in (row for row in rows if row["Source"] == TOTALS[0]):
        terms = [row for row in rows if row["Output"] == total["Output"] and row["Source"] not in TOTALS]
        assert math.fsum(float(row["Variance"]) for row in terms) == pytest.approx(
            float(total["u"]) ** 2, rel=1e-9, abs=0
        )


@pytest.mark.parametrize("name", BUDGETS)
def test_the_rows_of_every_example_add_up_to_its_u(name):
    assert_adds_up(exported(load_examples()[name].budget(), monte_carlo=False))


def test_a_correlation_is_a_row_with_its_coefficient_and_its_term():
    inputs = {"a": {"value": 1, "u": 3}, "b": {"value": 1, "u": 2}}
    budget = Budget.from_data({"model": "y = a - 2*b", "inputs": inputs, "correlations": [["a", "b", 0.5]]})
    rows = exported(budget, monte_carlo=False)
    # 3² + (−4)² + 2 × 0.5 × 3 × (−4) = 13
    assert [float(row["Variance"]) for row in rows[:4]] == pytest.approx([9, 16, -12, 13])
    assert [rows[2][head] for head in ("Input", "Source", "Correlation coefficient")] == [
        "a, b",
        "Correlation",
        "0.5",
    ]


def test_simultaneous_readings_give_the_coefficients_of_gum_table_h2():
    budget = load_examples()["gum-h2-impedance"].budget()
    sheets = budget_sheets(budget, evaluate(budget, monte_carlo=False))
    together = [row[-2] for row in sheets["Budget"] if row[0] == "R" and row[2] == "Inputs read together"]
    assert sorted(together) == pytest.approx([-0.65, -0.36, 0.86], abs=0.006)
    outputs = [row[2] for row in sheets["Model and notes"] if row[0] == "Correlation of the outputs"]
    assert outputs == pytest.approx([-0.588, -0.485, 0.993], abs=0.001)


@pytest.mark.parametrize(
    ("settings", "term"),
    [
        ({"order": 2}, "Higher-order terms"),
        ({"coverage": {"method": "monte_carlo"}}, "Monte Carlo beyond the GUM"),
    ],
)
def test_what_the_first_order_misses_has_a_row(settings, term):
    run = {"monte_carlo": {"trials": 100_000, "seed": 1}}
    budget = Budget.from_data({"model": "y = x^2", "inputs": {"x": {"value": 1, "u": 1}}} | settings | run)
    rows = exported(budget, workers=1)
    assert_adds_up(rows)
    # The variance of x² is 4µ²σ² + 2σ⁴.
    assert (rows[1]["Source"], float(rows[1]["Variance"])) == (term, pytest.approx(2, abs=0.2))
