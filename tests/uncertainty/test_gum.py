import math

import pytest
import sympy
from scipy import integrate, optimize, stats


def normal(value=0, u=1, **keys):
    return {"value": value, "u": u, **keys}


def rectangle(half_width):
    return {"value": 0, "distribution": "rectangular", "half_width": half_width}


@pytest.mark.parametrize(
    "formula", ["a*exp(b)/c", "sin(a*b) + c**a", "atan2(a, b*c)*sqrt(a + c)", "a/(a + b*b)**3"]
)
def test_higher_order_terms_match_the_gum_formula_written_out(y_of, formula):
    inputs = {"a": normal(1.2, 0.1), "b": normal(0.7, 0.2), "c": normal(2.0, 0.15)}
    f, at = sympy.sympify(formula), {name: given["value"] for name, given in inputs.items()}

    def d(*names):
        return float(f.diff(*map(sympy.Symbol, names)).subs(at))

    u = {name: given["u"] for name, given in inputs.items()}
    variance = sum((d(i) * u[i]) ** 2 for i in u)
    variance += sum((d(i, j) ** 2 / 2 + d(i) * d(i, j, j)) * (u[i] * u[j]) ** 2 for i in u for j in u)
    assert y_of(f"y = {formula}", inputs, order=2).u == pytest.approx(math.sqrt(variance), rel=1e-12)


def test_second_order_is_for_independent_inputs(y_of, refusal_of):
    inputs, correlations = {"a": normal(1), "b": normal(1)}, [["a", "b", 0.5]]
    assert y_of("y = a*b", inputs, correlations=correlations).second_order is None
    assert "independent" in refusal_of("y = a*b", inputs, correlations=correlations, order=2)


def test_degrees_of_freedom_that_are_whole_are_not_rounded_down_by_noise(y_of):
    y = y_of(None, {f"x{i}": normal(u=0.1, dof=3) for i in range(7)}, coverage={"probability": 0.95})
    assert y.k == pytest.approx(stats.t.ppf(0.975, 21))


def test_a_correlated_group_is_one_term_with_its_smallest_dof(y_of):
    inputs = {"a": normal(dof=4), "b": normal(dof=9), "c": normal(dof=10)}
    y = y_of("y = a + b + c", inputs, correlations=[["a", "b", 0.5]])
    assert (y.u, y.dof) == pytest.approx((2, 16 / (9 / 4 + 1 / 10)))
    assert [line.share for line in y.budget] == pytest.approx([0.375, 0.375, 0.25])


def test_a_correlation_joins_only_the_named_sources(result_of):
    weight = {"value": 0, "sources": [{"name": "cert. 1", "u": 3}, {"name": "drift", "u": 4}]}
    result = result_of("y = a - b", {"a": weight, "b": weight}, correlations=[["a.cert. 1", "b.cert. 1", 1]])
    assert (result.outputs["y"].u, result.inputs["a"].u) == pytest.approx((math.sqrt(32), 5))


def test_fully_correlated_terms_cancel_to_zero(y_of):
    inputs = {"a": normal(1, 0.3), "b": normal(7, 0.1)}
    y = y_of("y = a - 3*b", inputs, correlations=[["a", "b", 1]], trials="adaptive")
    assert (y.u, y.validation.validated, y.monte_carlo.converged) == (0, True, True)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"correlations": [["a", "b", 0.9], ["a", "r", 0.9], ["b", "r", -0.9]]}, "positive semi-definite"),
        ({"correlations": [["a", "b", 1.1]]}, "at most 1"),
        ({"correlations": [["a", "b", 0.1], ["b", "a", 0.2]]}, "given twice"),
        ({"correlations": [["a", "a", 0.1]]}, "with itself"),
        ({"correlations": [["a", "two", 0.1]]}, "two.readings, two.resolution"),
        ({"correlations": [["a", "exact", 0.1]]}, "is exact"),
        ({"correlations": [["a", "B", 0.1]]}, "Did you mean 'b'"),
        ({"simultaneous": [["r", "two"]]}, "r (3), two (2)"),
        ({"simultaneous": [["r", "a"]]}, "not an input with readings"),
    ],
)
def test_a_bad_correlation_is_refused(refusal_of, keys, words):
    readings = {"r": {"readings": [1, 2, 4]}, "two": {"readings": [1, 2], "resolution": 1}}
    assert words in refusal_of(
        None, {"a": normal(), "b": normal(), "exact": {"value": 1}, **readings}, **keys
    )


@pytest.mark.parametrize(
    ("narrow", "method"), [(0.2, "rectangular"), (0.5, "trapezoidal"), (1.0, "trapezoidal")]
)
@pytest.mark.parametrize("probability", [0.5, 0.95])
def test_dominant_rectangles_give_the_k_of_their_shape(y_of, narrow, method, probability):
    coverage = {"method": "dominant", "probability": probability}
    y = y_of("y = a + b", {"a": rectangle(1), "b": rectangle(narrow)}, coverage=coverage)
    slope = narrow / (1 + narrow) if method == "trapezoidal" else 0
    shape = stats.trapezoid(slope, 1 - slope, -1, 2)
    assert (y.coverage_method, y.k) == (method, pytest.approx(shape.interval(probability)[1] / shape.std()))


def test_with_no_dominant_rectangle_k_comes_from_t(y_of):
    y = y_of("y = a + b", {"a": rectangle(1), "b": normal(dof=5)}, coverage={"method": "dominant"})
    assert (y.coverage_method, y.k) == ("t", pytest.approx(stats.t.interval(0.9545, 8)[1]))


@pytest.mark.parametrize(
    ("model", "inputs", "U"),
    [
        (
            "y = a",
            {"a": {"value": 0, "distribution": "arcsine", "half_width": 1}},
            math.sin(0.95 * math.pi / 2),
        ),
        ("y = a + b", {"a": normal(u=3), "b": normal(u=4)}, 5 * 1.959964),
        ("y = -2*a", {"a": {"readings": [9, 10, 11]}}, 2 * 4.302653 / math.sqrt(3)),
        # The sum of two Cauchy distributions is one whose scale is the sum of theirs.
        ("y = a - b", dict.fromkeys("ab", normal(distribution="t", dof=1)), 2 * 12.706205),
        ("y = -a", {"a": {"value": 1, "distribution": "exponential"}}, -math.log(0.05) - 1),
        # The difference of two exponentials is Laplace's distribution.
        ("y = a - b", {name: {"value": 1, "distribution": "exponential"} for name in "ab"}, -math.log(0.05)),
    ],
)
def test_convolution_gives_known_exact_intervals(y_of, model, inputs, U):
    assert (
        pytest.approx(U, rel=2e-4)
        == y_of(model, inputs, coverage={"method": "convolution", "probability": 0.95}).U
    )


def test_convolution_of_a_rectangle_and_a_normal_matches_quadrature(y_of):
    def covered(U):
        return integrate.quad(lambda x: stats.norm.cdf(U - x) - stats.norm.cdf(-U - x), -3, 3)[0] / 6

    y = y_of("y = a + b", {"a": rectangle(3), "b": normal()}, coverage={"method": "convolution"})
    assert pytest.approx(optimize.brentq(lambda U: covered(U) - 0.9545, 1, 9), rel=1e-5) == y.U


@pytest.mark.parametrize(
    ("k", "dof", "probability", "text"), [(3, None, 0.9973002, "99.7"), (2, 4, 0.8838835, "88")]
)
def test_a_fixed_k_states_the_probability_it_gives(result_of, k, dof, probability, text):
    result = result_of("y = x", {"x": normal(dof=dof)}, coverage={"k": k})
    y = result.outputs["y"]
    assert (y.probability, y.reported.probability) == (pytest.approx(probability), text)
    assert [warning.code for warning in result.warnings] == ["coverage_mismatch"]


def test_the_floor_holds_in_every_reported_form(y_of):
    y = y_of(
        "y = x",
        {"x": normal(10, 0.01, unit="mm")},
        outputs={"y": {"minimum_U": "23.4 µm + 1 %"}},
        coverage={"k": 2},
    )
    assert (y.U, y.U_calculated, y.floored, y.u) == (pytest.approx(0.1234), 0.02, True, 0.01)
    assert y.statement.startswith("y = (10.00 ± 0.13) mm")
    assert (y.reported.concise, y.reported.relative_U) == ("10.000(62) mm", "1.3")


def test_a_small_rectangle_does_not_set_k_for_the_higher_order_terms(y_of):
    inputs = {"a": {"value": 0, "u": 1}, "b": {"value": 0, "u": 1}, "c": {"value": 0, "resolution": 0.01}}
    y = y_of("y = a*b + c", inputs, order=2, coverage={"method": "convolution", "probability": 0.95})
    assert (y.u, y.k) == pytest.approx((1.0, 1.96), abs=1e-3)
