import math

import pytest
from scipy import stats

from uncertainty import Budget, BudgetError, evaluate
from uncertainty.examples import load_examples
from uncertainty.files import read_budget, to_toml
from uncertainty.nist import read_nist, write_nist

BUDGETS = [name for name, example in load_examples().items() if example.kind == "budget"]
FEW = {"inputs": {"x": {"unit": "mm", "readings": [9.0, 10.0, 10.0, 10.0, 11.0]}}}


def nist_file(variables, expression, tail="correlation=false"):
    lines = [f"variable{number}={variable}" for number, variable in enumerate(variables)]
    head = f"version=1.5\nseed=7\nnbVar={len(variables)}\nnbReal=2e5"
    return "\n".join([head, *lines, f"expression={expression}", "outputFile=x", "symmetrical=false", tail])


def last_output(text, **options):
    return list(evaluate(read_budget(text.encode()), **options).outputs.values())[-1]


@pytest.mark.parametrize(
    ("variable", "law"),
    [
        ("1;0.4;0.2", stats.beta(2, 3)),
        ("2;2;3", stats.beta(2, 3)),
        ("3;5", stats.chi2(5)),
        ("4;2", stats.expon(scale=2)),
        ("5;12;6", stats.gamma(4, scale=3)),
        ("6;4;3", stats.gamma(4, scale=3)),
        ("7;1;2", stats.norm(1, 2)),
        ("8;1;2;0;Inf", stats.truncnorm(-0.5, math.inf, 1, 2)),
        ("9;0;1", stats.uniform(-math.sqrt(3), math.sqrt(12))),
        ("10;1;3", stats.uniform(1, 2)),
        ("11;1;2;8", stats.t(8, 1, math.sqrt(3))),
        ("12;1;2;8", stats.t(8, 1, 2)),
        ("13;0;1", stats.triang(0.5, -math.sqrt(6), math.sqrt(24))),
        ("14;1;3", stats.triang(0.5, 1, 2)),
        ("15;1;2;5", stats.triang(0.25, 1, 4)),
        ("18;2;2", stats.expon(scale=2)),
        ("19;2;3", stats.weibull_min(2, scale=3)),
        ("21;14;2;10;20", stats.beta(2, 3, 10, 10)),
        ("22;2;3;10;20", stats.beta(2, 3, 10, 10)),
        ("23;1;0.5", stats.lognorm(math.sqrt(math.log(1.25)), scale=1 / math.sqrt(1.25))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_code_is_its_distribution_also_after_writing(variable, law):
    original = nist_file([f"x;{variable}"], "x")
    for text in (original, nist_lines(read_nist(original))):
        y = last_output(text)
        assert (y.value, y.u) == pytest.approx((law.mean(), law.std()), abs=1e-9)
        assert law.cdf(y.monte_carlo.symmetric) == pytest.approx([0.025, 0.975], abs=0.0015)


def test_r_is_read_with_dots_arrows_reassignment_and_unfinished_lines():
    code = "t &lt;- a.b^2 +;  y;t = t*pmax(y, 2L) # scale;t/pi;"
    y = last_output(nist_file(["a.b;7;3;0.1", "y;20;1"], code).replace("\n", "\r\n"), monte_carlo=False)
    assert (y.value, y.u) == pytest.approx((20 / math.pi, 1.2 / math.pi))


@pytest.mark.parametrize(
    ("copula", "r"),
    # The Pearson coefficient of rectangles in a Gaussian copula is Spearman's, (6/π)·asin(ρ/2).
    [
        ("copula=0", 6 / math.pi * math.asin(0.45)),
        ("copula=1\ncopulaValue=200", 6 / math.pi * math.asin(0.45)),
    ],
)
def test_correlations_go_into_the_copula_as_nist_has_them(copula, r):
    tail = f"correlation=true\n{copula}\ncorrelationValue;0.5;0.9;0"
    y = last_output(nist_file(["a;9;0;1", "c;20;1", "b;9;0;1"], "a - b*c", tail))
    assert y.u == pytest.approx(math.sqrt(0.2))
    assert y.monte_carlo.u == pytest.approx(math.sqrt(2 - 2 * r), abs=0.004)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (nist_file(["x;29;3"], "x"), "Poisson"),
        (nist_file(["x;7;3"], "x"), "value, u"),
        (nist_file(["x;7;3;1"], "Mod(complex(x))"), "'Mod'"),
        (nist_file(["x;7;3;1"], "system(x)"), "'system'"),
        (nist_file(["x;7;3;1"], "x %% 2"), "'%%'"),
        (nist_file(["x;7;3;1"], "x + z"), "'z'"),
        (nist_file(["x;7;3;1", "x;7;3;1"], "x"), "name of its own"),
        (nist_file(["x;7;3;1", "z;7;3;1"], "x", "correlation=true"), "incomplete"),
        (nist_file(["x;7;3;1"], "x").replace("nbVar=1", "nbVar=2"), "nbVar"),
        (nist_file(["x;7;3;1"], "x", "colour=red"), "colour"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_what_cannot_be_read_is_refused_by_name(text, words):
    with pytest.raises(BudgetError, match=words):
        read_nist(text)


def nist_lines(budget):
    """As NIST's site saves the file again."""
    return "".join(line for line in write_nist(budget).text.splitlines(True) if not line.startswith("#"))


@pytest.mark.parametrize("name", BUDGETS)
def test_every_example_comes_back_whole(name):
    budget = load_examples()[name].budget()
    back = read_budget(write_nist(budget).text.encode(), tell=pytest.fail)
    assert to_toml(back) == to_toml(budget)
    assert evaluate(back, monte_carlo=False) == evaluate(budget, monte_carlo=False)


def test_comments_follow_nists_lines_and_survive_an_editor():
    budget = Budget.from_data(FEW | {"title": "variable0=a;7\n20\xa0°C # traza check: 0"})
    text = write_nist(budget).text
    assert text.startswith(nist_lines(budget))
    saved = ("# checked\n" + text.replace("\n", " \r\n\r\n")).encode("utf-16")
    assert read_budget(saved, tell=pytest.fail) == budget


@pytest.mark.parametrize(
    ("old", "new", "value"),
    [
        ("x;12;10;", "x;12;11;", 11),
        ("expression=x", "expression=2*x", 20),
        ("[9.0, ", "[5.0, ", 10),
        ("# traza check", "# gone", 10),
    ],
)
def test_after_an_edit_nists_lines_win_and_that_is_said(old, new, value):
    text = write_nist(Budget.from_data(FEW)).text
    assert old in text
    with pytest.warns(UserWarning, match="edited after Traza wrote it"):
        y = last_output(text.replace(old, new), monte_carlo=False)
    assert (y.value, y.unit) == (value, None)


def test_the_seed_and_the_trials_may_be_edited():
    text = write_nist(Budget.from_data(FEW)).text.replace("seed=0", "seed=9").replace("=1000000", "=2e5")
    budget = read_nist(text, tell=pytest.fail)
    assert budget.to_data() == FEW | {"monte_carlo": {"trials": 200_000, "seed": 9}}


def test_a_small_sample_counts_once_also_without_the_comments():
    y = last_output(nist_lines(Budget.from_data(FEW)), monte_carlo=False)
    scale = math.sqrt(0.5 / 5)
    assert y.u == pytest.approx(stats.t(4, scale=scale).std())
    assert pytest.approx(stats.t(4, scale=scale).ppf(0.975), rel=1e-4) == y.U


def test_where_a_small_sample_must_count_twice_that_is_said():
    tail = "correlation=true\ncopula=0\ncorrelationValue;0.5"
    with pytest.warns(UserWarning, match="U is too large.* a, b"):
        read_nist(nist_file(["a;12;0;1;4", "b;12;0;1;4"], "a + b", tail))


def test_what_nists_site_will_show_is_said_first():
    # s/√n = √0.1, and the standard deviation of t with 4 degrees of freedom is √2 times that.
    said = str(write_nist(Budget.from_data(FEW)).notes[0])
    assert all(words in said for words in ("y (mm)", "estimate 10.000", "u = 0.447", "here is 0.316"))
    three = Budget.from_data({"inputs": {"x": {"readings": [9, 10, 11]}}})
    assert "no reliable u" in str(write_nist(three).notes[0])
    # GUM H.2 gives u(R) = 0.071 Ω from five correlated sets of readings.
    impedance = load_examples()["gum-h2-impedance"].budget()
    assert "u = 0.071" in str(write_nist(impedance).notes[0])
    assert "u = 0.101" in str(write_nist(impedance.with_monte_carlo(type_a="t")).notes[0])


@pytest.mark.parametrize(
    "name", ["caliper-100mm", "gum-h1-end-gauge", "gum-h2-impedance", "ea-s12-water-meter-run"]
)
def test_a_written_file_gives_the_same_first_order_figures(name):
    budget = load_examples()[name].budget()
    ours, theirs = (evaluate(b, monte_carlo=False) for b in (budget, read_nist(nist_lines(budget))))
    for a, b in zip(ours.outputs.values(), theirs.outputs.values(), strict=True):
        assert (b.value, b.u) == pytest.approx((a.value, a.u), rel=1e-12)


def test_writing_converts_units_and_names_and_says_what_is_lost():
    sources = [
        {"name": "limits", "distribution": "curvilinear_trapezoid", "half_width": 3, "limit_half_width": 3},
        {"distribution": "trapezoid", "u": 1, "beta": 0.5, "dof": 4},
        {"distribution": "gamma", "u": 2},
        {"distribution": "lognormal", "u": 4},
    ]
    inputs = {"δ": {"value": 50, "unit": "µm", "sources": sources}, "if": {"value": 1, "unit": "mm"}}
    outputs = {"y": {"unit": "mm", "minimum_U": 1}}
    written = write_nist(Budget.from_data({"model": "y = if - δ", "inputs": inputs, "outputs": outputs}))
    y = last_output(written.text.partition("#")[0], monte_carlo=False)
    assert (y.value, y.u) == pytest.approx((0.95, 0.005))
    assert written.text.isascii()
    notes = " ".join(map(str, written.notes))
    assert all(words in notes for words in ("deviation: δ.limits", "freedom of: δ.#2", "y (mm)", "minimum_U"))
