"""One point's result as it is printed, with the footnotes that it carries."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from django.utils.translation import gettext as _

from lab.measurements.report.contents import Evaluation
from lab.measurements.report.printed import limits
from lab.typesetting.results import VERDICTS, statement
from lab.typesetting.tables import Cell
from uncertainty.results import Reported, Verdict


class Mark(Enum):
    """A footnote, by its sign."""

    OUT_OF_SCOPE = "*"
    AT_CMC = "†"
    DECIDED_UNROUNDED = "‡"
    MONTE_CARLO = "§"
    SECOND_ORDER = "¶"

    @property
    def text(self) -> str:
        return {
            Mark.OUT_OF_SCOPE: _("This result is outside the laboratory's accredited scope."),
            Mark.AT_CMC: _(
                "U is the laboratory's best capability (CMC) at this point; the calculated U is smaller."
            ),
            Mark.DECIDED_UNROUNDED: _(
                "Conformity is decided before rounding. The rounded figures alone would give another verdict."
            ),
            Mark.MONTE_CARLO: _(
                "This result and its interval were found by the Monte Carlo method (JCGM 101)."
            ),
            Mark.SECOND_ORDER: _("This result's uncertainty includes the second-order terms of the model."),
        }[self]


@dataclass(frozen=True)
class PrintedResult:
    evaluation: Evaluation
    # Whether the certificate mentions the accreditation at all.
    claims_accreditation: bool

    @property
    def figures(self) -> Reported:
        return self.evaluation.output.reported

    @property
    def unit(self) -> str:
        return self.evaluation.output.unit or ""

    @property
    def statement(self) -> str:
        return statement(self.evaluation.output)

    @property
    def is_accredited(self) -> bool:
        return self.claims_accreditation and self.evaluation.cmc is not None

    @property
    def verdict(self) -> Verdict | None:
        decision = self.evaluation.output.decision
        return decision.verdict if decision else None

    @property
    def tolerance(self) -> limits.Ends:
        return limits.rounded(self.evaluation.limits, self.evaluation)

    @property
    def acceptance(self) -> limits.Ends:
        decision = self.evaluation.output.decision
        return limits.rounded(decision.acceptance if decision else None, self.evaluation)

    @property
    def accepts_nothing(self) -> bool:
        decision = self.evaluation.output.decision
        return decision is not None and decision.acceptance is None

    @property
    def badge(self) -> Cell:
        if self.verdict is None:
            return Cell()
        note = _("the guard band leaves nothing to accept") if self.accepts_nothing else ""
        return Cell(VERDICTS[self.verdict].text, tone=VERDICTS[self.verdict].tone, note=note)

    @cached_property
    def marks(self) -> list[Mark]:
        evaluation = self.evaluation
        applies = {
            Mark.OUT_OF_SCOPE: self.claims_accreditation and not self.is_accredited,
            Mark.AT_CMC: evaluation.output.floored,
            Mark.DECIDED_UNROUNDED: limits.rounding_hides_verdict(evaluation),
            Mark.MONTE_CARLO: evaluation.method_override == "monte_carlo",
            Mark.SECOND_ORDER: evaluation.method_override == "second_order",
        }
        return [mark for mark in Mark if applies[mark]]

    @property
    def signs(self) -> str:
        return "".join(mark.value for mark in self.marks)


def common_unit(evaluations: Iterable[Evaluation]) -> str:
    """For a column's head. Empty if the results are in several units."""
    units = {evaluation.output.unit or "" for evaluation in evaluations}
    return units.pop() if len(units) == 1 else ""
