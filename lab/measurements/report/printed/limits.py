"""A tolerance and its acceptance limits, rounded for print."""

from decimal import Decimal

from lab.measurements.report.contents import Evaluation
from lab.typesetting.figures import figure, shown
from uncertainty.conformity import decide
from uncertainty.rounding import brief, to_place

Ends = tuple[Decimal | None, Decimal | None]


def rounded(limits: tuple[float | None, float | None] | None, evaluation: Evaluation) -> Ends:
    """To the last place of the result, or to three digits of the tolerance where that is finer."""
    low, high = evaluation.limits or (None, None)
    sizes = [low, high, None if low is None or high is None else (high - low) / 2]
    places = [Decimal(repr(size)).adjusted() - 2 for size in sizes if size]
    of_U = evaluation.point.place_of(evaluation.output.reported.U, evaluation.budget.rounding.digits)
    place = min([of_U, *places])
    lower, upper = (
        None if end is None else Decimal(to_place(end, place)).normalize() for end in limits or (None, None)
    )
    return lower, upper


def of_further_result(limits: tuple[float | None, float | None] | None) -> Ends:
    lower, upper = (None if end is None else Decimal(brief(end)) for end in limits or (None, None))
    return lower, upper


def in_words(limits: Ends, power: int = 0) -> str:
    """`power` moves them to another prefix."""
    low, high = (None if end is None else float(end.scaleb(power)) for end in limits)
    lower, upper = (figure(shown(end, 15, trimmed=True)) for end in (low, high))
    if low is None or high is None:
        return f"≥ {lower}" if low is not None else f"≤ {upper}" if high is not None else ""
    return f"±{upper}" if low == -high else f"{lower} … {upper}"


def rounding_hides_verdict(evaluation: Evaluation) -> bool:
    """Whether a reader who applies the rule to the printed figures comes to another verdict."""
    output, tolerance = evaluation.output, evaluation.tolerance
    if output.decision is None or tolerance is None:
        return False
    lower, upper = (None if end is None else float(end) for end in rounded(evaluation.limits, evaluation))
    printed = decide(
        tolerance.model_copy(update={"lower": lower, "upper": upper}),
        value=float(output.reported.value),
        u=output.u,
        U=float(output.reported.U),
        noise=0,
        below=lambda _limit: 0,  # only the verdict is wanted
    )
    return printed.verdict != output.decision.verdict
