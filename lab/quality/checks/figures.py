"""A check's limits and results as decimal text."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _

from lab.quality.comparisons.scores import score_text
from lab.quality.models import Check, CheckResult
from lab.refusal import Refusal
from lab.typesetting.figures import figure
from uncertainty.anova import Sample
from uncertainty.numbers import EXACT
from uncertainty.rounding import last_place, plain, significant, to_place, to_place_of

FEWEST_IN_BASELINE = 5
# Of five sound values, one lies so far from the other four about once in a thousand baselines.
SLIP_SIGMAS = 25


def from_baseline(values: Sequence[str]) -> tuple[str, str]:
    """The centre line and σ: the mean and the standard deviation, to the second digit of the latter."""
    if len(values) < FEWEST_IN_BASELINE:
        raise Refusal(
            _("Give the centre line and σ, or at least %(count)d baseline values to work them out from.")
            % {"count": FEWEST_IN_BASELINE}
        )
    sample = Sample.of(values)
    if not sample.sd:
        raise Refusal(
            _("The baseline has no scatter, so it gives no limits. State σ, from the resolution if need be.")
        )
    _refuse_outlier(values)
    sigma = significant(sample.sd, 2)
    return to_place_of(sample.mean, sigma), sigma


def _refuse_outlier(values: Sequence[str]) -> None:
    """Refuse a baseline with a value far from the rest, which would widen the limits too much."""
    ordered = sorted(values, key=Decimal)
    step = 10.0 ** min(last_place(Decimal(value)) for value in values)
    for end, others in ((ordered[0], ordered[1:]), (ordered[-1], ordered[:-1])):
        rest = Sample.of(others)
        if abs(float(end) - float(rest.mean)) > SLIP_SIGMAS * max(float(rest.sd), step):
            message = _(
                "%(value)s lies far from the other values. Correct it, or state the centre line and σ."
            )
            raise Refusal(message % {"value": figure(end)})


def limits_text(limits: Check | CheckResult, sigmas: int) -> str:
    centre, sigma = Decimal(limits.centre), Decimal(limits.sigma)
    return " … ".join(figure(plain(EXACT.fma(side, sigma, centre))) for side in (-sigmas, sigmas))


def value_text(result: CheckResult) -> str:
    """A check's value as text. A mean has one digit more than its readings."""
    place = min(last_place(Decimal(reading)) for reading in result.readings)
    return to_place(_decimal(result.mean), place - (len(result.readings) > 1))


def sigmas_text(result: CheckResult) -> str:
    return score_text(_decimal(result.z), 1, 2, 3)


def _decimal(number: Fraction) -> Decimal:
    return EXACT.divide(number.numerator, number.denominator)
