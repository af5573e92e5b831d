import ast
import re
from pathlib import Path
from typing import get_args

import pytest

import uncertainty
from uncertainty import Budget, BudgetError, Result, evaluate
from uncertainty.budget import DistributionName

STEADY = [10.1, 9.9, 10.0, 10.2, 9.8, 10.1, 10.0, 9.9, 10.1, 9.9]


@pytest.mark.parametrize(
    ("model", "given", "codes"),
    [
        ("y = x", {"readings": STEADY}, set()),
        ("y = x", {"readings": [*STEADY[:5], 101.0, *STEADY[5:]]}, {"outlier"}),
        ("y = x", {"readings": [5.0] * 9 + [5.01]}, set()),
        ("y = x", {"readings": sorted(STEADY)}, {"autocorrelated"}),
        ("y = x", {"readings": [5, 5, 5, 5]}, {"identical_readings"}),
        ("y = x", {"readings": [5, 5, 5, 5], "resolution": 1}, {"dominant_rectangular"}),
        ("y = x", {"readings": [9, 10, 11]}, {"few_readings"}),
        ("y = x", {"groups": [[1, 2], [3, 5]]}, {"few_readings"}),
        ("y = x", {"value": 0, "distribution": "t", "u": 1, "dof": 2}, {"no_variance"}),
        ("y = x", {"groups": [[1, 3], [3, 1], [0, 4], [1, 3.1]]}, {"groups_agree"}),
        ("y = x", {"groups": [[1, 3], [3, 1], [0, 4], [1, 3]]}, {"groups_agree"}),
        ("y = x", {"groups": [[1, 3], [3, 5], [0, 2], [4, 6]]}, set()),
        ("y = x", {"readings": STEADY, "pooled_sd": 0.1, "n": 10}, {"counted_twice"}),
        ("y = x", {"value": 1, "U": 1, "k": 95}, {"unusual_k"}),
        ("y = x", {"value": 1, "sources": [{"U": 1, "k": 0.95}]}, {"unusual_k"}),
        ("y = x", {"value": 1, "U": 1, "k": 13.97, "dof": 1}, set()),
        ("y = 2", {"value": 1, "u": 1}, {"unused_input"}),
        ("y = x^2", {"value": 10, "u": 1}, set()),
        ("y = x^2", {"value": 1, "u": 1}, {"nonlinear"}),
        ("y = x^3", {"value": 0, "u": 1}, {"nonlinear"}),
        ("y = abs(x)", {"value": 0.1, "u": 1}, {"nonlinear"}),
        ("y = abs(x)", {"value": 10, "u": 1}, set()),
        ("y = hypot(x, 0)", {"value": 0, "u": 1}, {"nonlinear"}),
        ("y = x", {"value": 4.29e14, "u": 0.1}, {"precision"}),
    ],
)
def test_warnings_come_when_due_and_not_otherwise(codes_of, model, given, codes):
    assert codes_of(model, {"x": given}) == codes


def test_monte_carlo_finds_a_bend_that_second_order_misses(codes_of):
    inputs = {"x": {"value": 0, "u": 1}}
    assert codes_of("y = x + x^5", inputs) == set()
    assert codes_of("y = x + x^5", inputs, trials=10**5) == {"nonlinear"}


def test_second_order_is_advised_only_where_it_would_help(result_of):
    inputs = {"a": {"value": 0, "u": 1}, "b": {"value": 0, "u": 1}}
    [independent] = result_of("y = a*b", inputs).warnings
    [correlated] = result_of("y = a*b", inputs, correlations=[["a", "b", 0.5]]).warnings
    assert (independent.code, correlated.code) == ("nonlinear", "nonlinear")
    assert "order to 2" in independent.message
    assert "order" not in correlated.message


@pytest.mark.parametrize(
    ("given", "codes"),
    [({"dof": 3}, {"dof_ignored"}), ({"dof": 50}, set()), ({"dof": 3, "distribution": "t"}, set())],
)
def test_degrees_of_freedom_that_convolution_leaves_out_are_pointed_out(codes_of, given, codes):
    inputs = {"x": {"value": 0, "u": 1, **given}}
    assert codes_of("y = x", inputs, coverage={"method": "convolution"}) == codes


def test_a_short_run_is_pointed_out(codes_of):
    assert codes_of("y = x", {"x": {"value": 0, "u": 1}}, trials=1000) == {"few_trials"}


def test_a_stored_warning_can_be_translated(result_of):
    stored = result_of("y = a", {"a": {"value": 1}, "b": {"value": 1}}).to_data()
    [warning] = Result.from_data(stored).warnings
    assert (warning.input, warning.render()) == ("b", warning.message)
    assert warning.render(lambda template: "Sobra %(name)s") == "Sobra b"


def test_every_part_of_a_refusal_is_translated():
    with pytest.raises(BudgetError) as caught:
        evaluate(Budget.from_data({"model": "y = drifts", "inputs": {"drift": {"value": 1}}}))
    assert caught.value.message.render(lambda template: f"«{template}»").count("«") == 3


def calls_of(*names):
    for path in Path(uncertainty.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in names:
                yield node


def test_the_names_in_budget_lines_are_marked_for_translation():
    marked = {call.args[0].value for call in calls_of("gettext_noop")}
    assert marked >= {"readings", "groups", "resolution", *get_args(DistributionName)}


def test_every_template_is_marked_and_gets_its_parameters():
    for call in calls_of("gettext_noop"):
        assert "%" not in re.sub(r"%%|%\(\w+\)s", "", call.args[0].value)
    for call in calls_of("say", "refusal", "within"):
        template = call.args[0]
        assert not isinstance(template, ast.Constant | ast.JoinedStr)
        if isinstance(template, ast.Call):
            wanted = set(re.findall(r"%\((\w+)\)s", template.args[0].value)) - {"problem"}
            assert wanted == {keyword.arg for keyword in call.keywords} - {"input", "problem"}
