from decimal import Decimal

import pytest

from uncertainty import distributions
from uncertainty.examples import load_examples

EXAMPLES = load_examples()


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_published_example_comes_out_right(name):
    outcome = EXAMPLES[name].run()
    assert outcome.checks
    assert [check for check in outcome.checks if not check.passed] == []


def test_a_tolerance_wider_than_the_printed_rounding_is_explained():
    figures = [
        figure for example in EXAMPLES.values() for figure in example.figures if figure.origin == "printed"
    ]
    assert figures
    for figure in figures:
        if figure.tolerance and not figure.note:
            assert figure.tolerance <= float(
                Decimal(5).scaleb(Decimal(figure.expected).as_tuple().exponent - 1)
            )


def test_a_broken_engine_fails_the_examples(monkeypatch):
    monkeypatch.setattr(distributions.Trapezoid, "sd", property(lambda self: self.half_width / 2))
    assert not EXAMPLES["caliper-100mm"].run().passed
