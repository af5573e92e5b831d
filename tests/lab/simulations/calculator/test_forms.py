import pytest
from django.forms import ValidationError
from django.http import QueryDict
from django.utils.http import urlencode

from lab.simulations.calculator.forms.budget import BudgetForm
from lab.simulations.calculator.forms.fields import numbers_in
from lab.simulations.calculator.forms.fit import FitForm
from lab.simulations.calculator.forms.sources import SIZINGS
from tests.laboratory import form_data
from uncertainty import Budget, sources
from uncertainty.budget import Input, MonteCarlo, Source
from uncertainty.curves import Fit
from uncertainty.examples import load_examples
from uncertainty.files import read_fit

EVERYTHING = {
    "title": "Two\nlines ",
    "description": "\nNotes,\r\nkept as they are.\n",
    "model": "y = a + b + c + d + e + f + g + h + i + j + m + n  # all\nz = a*b\n",
    "inputs": {
        "a": {"value": 0.1 + 0.2, "u": "0.5", "name": "own", "type": "A", "description": "a\nb", "unit": ""},
        "b": {"value": 1e-30, "sources": [{"u": 1e-31, "reliability": 0.123456789}]},
        "c": {
            "value": 5,
            "resolution": 0.01,
            "sources": [
                {"name": "p", "U": "1 % of reading", "probability": 0.9545, "dof": 7.5, "description": " x "},
                {"U": 0.2, "k": 2, "probability": 0.95},
                {"pooled_sd": 0.1, "n": 4},
                {"distribution": "t", "sd": 0.1, "dof": 5},
                {"distribution": "trapezoid", "half_width": 1, "beta": 0},
                {"distribution": "curvilinear_trapezoid", "half_width": 1, "limit_half_width": "10 %"},
            ],
        },
        "d": {"readings": [1.001, 2, 123456789.12345678], "name": "repeats", "type": "A"},
        "e": {"groups": [[1, 2, 3], {"mean": 2.5, "sd": 0.5, "n": 3}]},
        "f": {"distribution": "triangular", "lower": -1, "mode": 0, "upper": 3},
        "g": {"distribution": "beta", "shape": 2, "second_shape": 3, "lower": 0, "upper": 4},
        "h": {"distribution": "truncated_normal", "location": 0, "scale": 1, "upper": 2},
        "i": {"samples": [100, 200, 400]},
        "j": {"distribution": "exponential", "value": 2},
        "m": {"distribution": "gamma", "shape": 2, "scale": 3},
        "n": {"value": 0},
    },
    "outputs": {
        "z": {},
        "y": {
            "minimum_U": "1 %",
            "description": "sum",
            "tolerance": {"upper": 0, "rule": "guard_band", "guard": 0, "process": {"mean": 0, "sd": 1}},
        },
    },
    "correlations": [["a", "c.p", -0.25]],
    "coverage": {"k": 2.5, "probability": 0.99},
    "monte_carlo": {
        "trials": 0, "max_trials": 500, "seed": 2**64 - 1, "type_a": "normal", "digits": 1,
        "interval": "shortest", "copula": "student", "copula_dof": 4,
    },
    "rounding": {"digits": 3, "direction": "up"},
}  # fmt: skip


def sent(kind, original=None, **changes):
    data = QueryDict(urlencode(form_data(kind(original), **changes), doseq=True))
    return kind(original, data=data)


def retitled(kind, original):
    """Saved with one change, so that all the rest has to come back through the fields."""
    form = sent(kind, original, title="Another title")
    assert form.is_valid(), form.unfinished()
    assert form.content.title == "Another title"
    assert form.content.model_dump() | {"title": original.title} == original.model_dump()
    return form.content


@pytest.mark.parametrize("example", load_examples().values(), ids=lambda example: example.name)
def test_every_published_example_comes_back_from_the_forms_unchanged(example):
    if example.kind == "fit":
        assert retitled(FitForm, read_fit(example.content)).x
    else:
        budget = example.budget()
        saved = retitled(BudgetForm, budget)
        assert (list(saved.inputs), list(saved.outputs)) == (list(budget.inputs), list(budget.outputs))


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_budget_that_uses_every_key_comes_back_unchanged(language, settings):
    settings.LANGUAGE_CODE = language
    budget = Budget.from_data(EVERYTHING)
    assert list(retitled(BudgetForm, budget).outputs) == ["z", "y"]
    assert BudgetForm.holds(budget)


def test_that_budget_does_use_every_key_of_a_source_and_of_monte_carlo():
    inputs = Budget.from_data(EVERYTHING).inputs.values()
    used = {key for given in inputs for source in (given, *given.sources) for key in source.model_fields_set}
    assert used >= set(Source.model_fields) | set(Input.model_fields) - {"sensitivity"}
    assert set(EVERYTHING["monte_carlo"]) == set(MonteCarlo.model_fields)


def test_the_form_offers_every_way_to_size_a_source_that_the_engine_knows():
    known = {frozenset(keys) for key_sets in sources._KEY_SETS.values() for keys in key_sets}
    assert {frozenset(sizing.split()) - {"estimate"} for sizing in SIZINGS} == known


def test_a_weighted_fit_comes_back_unchanged():
    data = {"x": [0, 1, 2, 3], "y": [1, 3, 5, 7.5], "degree": "auto", "max_degree": 2, "x_offset": -1}
    for u_y in ([0.1], [0.1, 0.2, 0.3, 0.4]):
        spec = Fit.from_data(data | {"u_y": u_y, "predict": [100, 200], "invert": [[2, 2.1], [4]]})
        assert retitled(FitForm, spec).u_y == u_y


def test_what_the_forms_would_alter_is_known_beforehand():
    inputs = {"a, b": {"readings": [1, 2, 4]}, "c": {"readings": [1, 3, 4]}}
    assert BudgetForm.holds(Budget.from_data({"inputs": inputs}))
    assert not BudgetForm.holds(Budget.from_data({"inputs": inputs, "simultaneous": [["a, b", "c"]]}))


def source(input, given_as, size, further="", **cells):
    return {"input": input, "given_as": given_as, "size": size, "further": further} | cells


def test_measured_sensitivities_need_no_model():
    form = sent(
        BudgetForm,
        inputs=[{"name": "bath drift", "value": "1,5", "sensitivity": "−2"}, {"name": "b", "value": "1"}],
        sources=[source("bath drift", "U k", "3", "2"), source("b", "u", "4", dof="25 %")],
    )
    assert form.is_valid(), form.unfinished()
    output = form.result.outputs["y"]
    # u = √(3² + 4²); a doubt of 25 % is 8 degrees of freedom (GUM G.4.2).
    assert (output.value, output.u, output.dof) == pytest.approx((-2, 5, 5**4 / (4**4 / 8)))
    assert [line.source for line in output.budget] == ["bath drift", "b"]


def test_a_probability_is_typed_in_percent():
    form = sent(
        BudgetForm,
        inputs=[{"name": "a", "value": "0"}],
        sources=[source("a", "U probability", "1,96", "95 %")],
    )
    assert form.is_valid()
    assert form.result.outputs["y"].u == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"sources": [source("a", "U k", "1")]}, "Give these figures and no others: U; k."),
        ({"sources": [source("a", "u", "1", "2")]}, "Give these figures and no others"),
        ({"sources": [source("a", "U k", "", "1; 2")]}, "Give these figures and no others"),
        ({"sources": [source("a", "U k", "1", "two")]}, "'two' is not a number"),
        ({"sources": [source("a", "U probability", "1", "0.95")]}, "in percent"),
        ({"sources": [source("a", "u", "0.O1")]}, "Input 'a': 'O' is not a known unit"),
        ({"sources": [source("a", "half_width", "1")]}, "Limits need a distribution"),
        ({"sources": [source("a", "estimate", "")]}, "Choose a distribution"),
        ({"sources": [source("b", "u", "1")]}, "There is no input called b."),
        ({"inputs": [{"name": "a", "value": "1"}, {"name": "a", "value": "2"}]}, "a is in the table twice."),
        ({"groups": [{"input": "a", "readings": "1 2", "n": "2"}]}, "either the readings"),
        ({"tolerances": [{"output": "y", "upper": "1", "rule": "simple"}]}, "List y under Outputs too."),
        ({"trials": "100,000"}, "whole number"),
        ({"k": "2"}, "Give k if the coverage factor is fixed"),
        ({"probability": "100"}, "in percent"),
        ({"model": "y = a +"}, "Model line 1: The formula ends too soon"),
        ({"model": "y = a + q"}, "'q'"),
    ],
)
def test_a_slip_is_refused_in_words(changes, says):
    form = sent(BudgetForm, **{"inputs": [{"name": "a", "value": "1"}]} | changes)
    assert not form.is_valid()
    assert says in " ".join(fault for _place, fault in form.unfinished())


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("99,81 99,80", ["99.81", "99.80"]),
        ("99.81, 99.80,", ["99.81", "99.80"]),
        ("1.234, 1.235", ["1.234", "1.235"]),
        ("100; 101;\t−102", ["100", "101", "-102"]),
        ("100.001 100.002", ["100.001", "100.002"]),
        ("1\u202f234,5; 2", ["1234.5", "2"]),
    ],
)
def test_lists_are_read_as_people_type_them(text, numbers):
    assert numbers_in(text) == numbers


@pytest.mark.parametrize("text", ["1 234,5", "1 000,1 1 000,2", "100 101; 102", "100.021 47; 100.021 48"])
def test_a_space_that_may_group_digits_is_never_guessed_at(text):
    with pytest.raises(ValidationError, match="may be one number or two"):
        numbers_in(text)


def test_weights_are_for_every_point_or_none():
    points = [{"x": "0", "y": "1", "u": "1"}, {"x": "1", "y": "2"}, {"x": "2", "y": "4", "u": "1"}]
    assert sent(FitForm, points=points).unfinished() == [
        ("Points, row 2", "Give u(y) for every point, or for none.")
    ]
