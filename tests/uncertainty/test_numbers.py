from decimal import Decimal, localcontext

import pytest

from uncertainty import BudgetError
from uncertainty.numbers import parse_decimal
from uncertainty.rounding import (
    concise,
    numerical_tolerance,
    percent,
    plain,
    round_uncertainty,
    significant,
    to_place_of,
)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("99.80", "99.80"),
        (" 99,80\t", "99.80"),
        ("−0,5", "-0.5"),
        ("+.5", "0.5"),
        ("69,557", "69.557"),
        ("1.234,5", "1234.5"),
        ("1,234.5", "1234.5"),
        ("1,234,567", "1234567"),
        ("1\u202f234,50", "1234.50"),
        ("1'234.5", "1234.5"),
        ("1'234'567", "1234567"),
        ("99’80", "99.80"),
        ("0'125", "0.125"),
        ("100.021 47", "100.02147"),
        ("1,20E−3", "0.00120"),
        ("1.2 × 10⁻⁶", "0.0000012"),
        ("１２．５", "12.5"),
    ],
)
def test_a_typed_number_keeps_its_digits(typed, meant):
    assert parse_decimal(typed).as_tuple() == Decimal(meant).as_tuple()


def test_an_apostrophe_that_could_mean_either_is_refused():
    with pytest.raises(BudgetError, match="decimals or thousands"):
        parse_decimal("1'234")


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "-",
        ".",
        "99.8O",
        "nan",
        "inf",
        "1 2",
        "99.80 99.81",
        "1.2.3",
        "12,34.5",
        "1_000",
        "5²",
        "½",
        "1e999",
        "9" * 999,
    ],
)
def test_what_is_not_one_number_is_refused(typed):
    with pytest.raises(BudgetError, match=r"not a number|out of range"):
        parse_decimal(typed)


@pytest.mark.parametrize(
    ("x", "digits", "text"),
    [
        (0.125, 2, "0.12"),
        (0.135, 2, "0.14"),
        (0.0996, 2, "0.10"),
        (12345, 2, "12000"),
        (-4.85e-8, 2, "-0.000000048"),
        (0.0, 3, "0"),
        (2.0, 3, "2.00"),
    ],
)
def test_significant_digits_round_ties_to_even(x, digits, text):
    assert significant(x, digits) == text


def test_a_value_takes_the_decimals_of_its_reference_and_zero_has_no_sign():
    assert to_place_of(-0.19974, "0.012") == "-0.200"
    assert to_place_of(-0.0004, "0.012") == "0.000"
    assert to_place_of(2.675, "0.10") == "2.68"


def test_rounding_ignores_the_callers_decimal_context():
    with localcontext(prec=2):
        assert to_place_of(123456.789, "0.01") == "123456.79"
        assert concise("123456.789", Decimal("0.123")) == "123 456.789(123)"


@pytest.mark.parametrize(
    ("U", "settings", "text"),
    [
        (0.1 * 3, {"direction": "up"}, "0.30"),
        (0.3001, {"direction": "up"}, "0.31"),
        (0.14, {"digits": 1}, "0.2"),
        (0.104, {"digits": 1}, "0.1"),
        (0.1239, {"minimum": 0.1234}, "0.13"),
        (0.124, {"minimum": 0.12}, "0.12"),
    ],
)
def test_an_uncertainty_is_rounded_by_its_own_rules(U, settings, text):
    assert plain(round_uncertainty(U, **settings)) == text


def test_the_concise_form_is_that_of_gum_7_2_2(y_of):
    y = y_of(
        "y = m",
        {"m": {"value": 100.02147, "u": "0.35 mg", "unit": "g", "dof": 9}},
        coverage={"probability": 0.95},
    )
    assert y.reported.concise == "100.021 47(35) g"
    assert y.statement == "y = (100.02147 ± 0.00079) g, k = 2.26, p ≈ 95 %"
    assert y.reported.relative_U == "0.00079"


def test_a_large_uncertainty_rounds_the_value_to_tens(y_of):
    reported = y_of("y = x", {"x": {"value": 12344, "u": 62}}, coverage={"k": 2}).reported
    assert (reported.value, reported.U, reported.concise) == ("12340", "120", "12 344(62)")


@pytest.mark.parametrize(
    ("reading", "text"), [(100000.015, "0.02"), (100000.025, "0.02"), (99999.985, "-0.02")]
)
def test_binary_noise_never_decides_a_tie(y_of, reading, text):
    assert y_of("y = x - 100000", {"x": {"value": reading, "u": 0.1}}).reported.value == text


def test_probabilities_read_as_on_certificates():
    assert [percent(p) for p in (0.9545, 0.95, 0.975, 0.9973, 0.6827, 0.999937)] == [
        "95",
        "95",
        "97.5",
        "99.7",
        "68",
        "99.994",
    ]


def test_the_numerical_tolerance_is_that_of_jcgm_101_7_9_2():
    assert numerical_tolerance(0.00035, 2) == 0.000005
    assert numerical_tolerance(0.0006, 1) == 0.00005
    assert numerical_tolerance(0.0996, 2) == 0.005
