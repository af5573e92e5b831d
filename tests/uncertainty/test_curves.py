import math

import numpy as np
import pytest

from uncertainty import BudgetError
from uncertainty.curves import Curve, Fit, fit
from uncertainty.examples import load_examples
from uncertainty.files import read_fit

X = [0.0, 1, 2, 3, 4, 5, 6]
Y = [0.1, 1.3, 4.2, 8.8, 16.3, 24.9, 36.2]


def fitted(**keys):
    return fit(Fit.from_data({"x": X, "y": Y, **keys}))


def test_a_weighted_fit_matches_numpy_and_is_not_rescaled():
    u_y = np.array([0.1, 0.2, 0.2, 0.3, 0.3, 0.4, 0.5])
    coefficients, covariance = np.polyfit(np.array(X) - 2, Y, 2, w=1 / u_y, cov="unscaled")
    result = fitted(degree=2, u_y=u_y, x_offset=2, predict=[2.5])
    assert result.coefficients == pytest.approx(coefficients[::-1])
    assert np.array(result.covariance) == pytest.approx(covariance[::-1, ::-1])
    powers = np.array([0.25, 0.5, 1])
    assert result.predictions[0].u == pytest.approx(math.sqrt(powers @ covariance @ powers))
    assert result.residuals == pytest.approx(Y - np.polyval(coefficients, np.array(X) - 2))


def test_auto_takes_the_least_residual_sd_and_lists_all():
    result = fitted(degree="auto")
    spreads = [math.sqrt(np.polyfit(X, Y, d, full=True)[1][0] / (6 - d)) for d in (1, 2, 3)]
    assert [one.residual_sd for one in result.tried] == pytest.approx(spreads)
    assert result.degree == 1 + int(np.argmin(spreads))


def test_auto_takes_the_lowest_degree_that_fits_exactly():
    result = fitted(y=[0.1 + 3 * x for x in X], degree="auto")
    assert (result.degree, result.residual_sd, result.coefficients) == (1, 0, [0.1, 3])


def test_inversion_takes_the_root_in_range_and_adds_the_scatter():
    result = fitted(degree=2, invert=[[9.0, 9.2]])
    coefficients, covariance = np.polyfit(X, Y, 2, cov=True)
    x = max(np.roots(coefficients - [0, 0, 9.1]))
    powers, slope = np.array([x * x, x, 1]), 2 * coefficients[0] * x + coefficients[1]
    variance = powers @ covariance @ powers + np.polyfit(X, Y, 2, full=True)[1][0] / 4 / 2
    assert (result.inversions[0].value, result.inversions[0].u) == pytest.approx(
        (x, math.sqrt(variance) / slope)
    )


def test_a_stored_curve_predicts_on_filips_data():
    spec = read_fit(load_examples()["strd-filip"].content)
    result = fit(spec)
    curve = Curve.from_data(result.curve.to_data())
    # The leverages of the points sum to the number of coefficients.
    assert sum(curve.predict(x).u ** 2 for x in spec.x) / curve.residual_sd**2 == pytest.approx(11)
    uncentred = Curve(coefficients=result.coefficients, covariance=result.covariance, residual_sd=1, dof=71)
    with pytest.raises(BudgetError, match="cancel"):
        uncentred.predict(-7)


def test_two_weighted_points_give_a_line_with_no_residual_sd():
    result = fitted(x=[0, 2], y=[1, 5], u_y=0.1, predict=[1])
    assert (result.dof, result.residual_sd) == (0, None)
    assert (result.predictions[0].value, result.predictions[0].u) == pytest.approx((3, 0.1 / math.sqrt(2)))


def test_extrapolation_and_a_poor_fit_draw_warnings():
    assert fitted(degree=2, predict=[0, 6]).warnings == []
    assert [warning.code for warning in fitted(predict=[7], u_y=0.1).warnings] == [
        "extrapolation",
        "poor_fit",
    ]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"y": [1, 2]}, "7 values of x, 2 of y"),
        ({"degree": 6}, "needs 8 points"),
        ({"x": [1] * 7}, "2 different x"),
        ({"degree": 99}, "from 0 to 15"),
        ({"u_y": 0}, "above 0"),
        ({"degre": 1}, "Did you mean 'degree'"),
        ({"y": [9, 4, 1, 0, 1, 4, 9], "degree": 2, "invert": [[4]]}, "exactly once"),
        ({"y": [1] * 7, "invert": [[1]]}, "exactly once"),
    ],
)
def test_a_bad_fit_is_refused(keys, words):
    with pytest.raises(BudgetError, match=words):
        fitted(**keys)


@pytest.mark.parametrize(
    ("keys", "codes"),
    [
        ({"y": [0, 1, 2, 3], "u_y": 0.1, "invert": [[1.5]]}, ["small_scatter"]),
        ({"y": [0, 1, 2, 3], "u_y": 0.1}, []),
        ({"y": [0.1, 0.9, 1.9, 3.1], "u_y": 0.1, "invert": [[1.5]]}, []),
        ({"y": [0, 0.1, 0, 0.1], "invert": [[0.05]]}, ["flat_curve"]),
    ],
)
def test_a_doubtful_inversion_draws_a_warning(keys, codes):
    assert [warning.code for warning in fit(Fit.from_data({"x": [0, 1, 2, 3], **keys})).warnings] == codes
