"""The sentences that say what a certificate's figures mean, in the PDF and in the XML alike."""

from django.utils.translation import gettext as _

from lab.measurements.report.contents import Report
from lab.typesetting.figures import figure
from uncertainty.budget import Tolerance
from uncertainty.quantiles import whole_dof


def meaning(report: Report) -> str:
    return (
        _(report.method.result_definition)
        if report.method.result_definition
        else {
            "error": _("The error is the indication, or the nominal value, minus the true value."),
            "correction": _(
                "The correction is added to the indication, or the nominal value, to give the true value."
            ),
            "value": _("The result is the true value at each nominal value."),
        }[report.method.meaning]
    )


def coverage(report: Report) -> list[str]:
    """How k was found, for each way in which it was."""
    outputs = [evaluation.output for evaluation in report.evaluations]
    dofs = sorted(int(whole_dof(o.dof)) for o in outputs if o.coverage_method == "t" and o.dof)
    if dofs and dofs[-1] > 1000:
        span = _("%(least)s or more") % {"least": min(dofs[0], 1000)}
    else:
        span = " – ".join(map(str, dict.fromkeys(dofs[:1] + dofs[-1:])))
    fixed = next((o.reported.k for o in outputs if o.coverage_method == "fixed"), "")
    sentences = {
        "fixed": _(
            "The procedure fixes k = %(k)s; p is the probability that it gives at the point's effective "
            "degrees of freedom."
        )
        % {"k": figure(fixed.rstrip("0").rstrip("."))},
        "normal": _("k is taken from the normal distribution."),
        "t": _("k is taken from Student's t distribution at the effective degrees of freedom (%(dof)s).")
        % {"dof": span},
        "rectangular": _(
            "Where one rectangular contribution dominates, k is that of a rectangular distribution."
        ),
        "trapezoidal": _(
            "Where two rectangular contributions dominate, k is that of a trapezoidal distribution."
        ),
        "convolution": _("k is taken from the convolution of the inputs' distributions."),
        "monte_carlo": _(
            "The results and their coverage intervals were found by the Monte Carlo method (JCGM 101); "
            "an interval that is not symmetric is given in square brackets."
        ),
    }
    methods = {output.coverage_method for output in outputs}
    if len(methods) > 1:  # only the points with that remedy
        sentences["monte_carlo"] = _(
            "The results marked § and their coverage intervals were found by the Monte Carlo method "
            "(JCGM 101); an interval that is not symmetric is given in square brackets."
        )
    return [sentence for method, sentence in sentences.items() if method in methods]


def rule(report: Report) -> str:
    """Empty where no result has a verdict."""
    judged = next((evaluation for evaluation in report.evaluations if evaluation.output.decision), None)
    if judged is None:
        return ""
    # The rule as applied: a procedure that judges the total error tightens the one agreed.
    applied = Tolerance.from_data(judged.budget["outputs"][judged.name]["tolerance"])
    guard = figure(f"{applied.guard:.12g}")
    return {
        "simple": _(
            "Simple acceptance: a result passes if it lies within the tolerance, whatever its uncertainty."
        ),
        "guard_band": _(
            "Guard band w = %(guard)s × U: a result passes if it lies at least w inside the tolerance."
        )
        % {"guard": guard},
        "non_binary": _(
            "Four-way statement with a guard band w = %(guard)s × U: pass at least w inside the "
            "tolerance, conditional "
            "pass up to the limit, conditional fail up to w beyond it, and fail further out."
        )
        % {"guard": guard},
        "rss": _(
            "Root-sum-square guard band: a result passes if it lies within √(L² − U²) of the middle of the "
            "tolerance, L being half its span."
        ),
        "method6": _(
            "Managed guard band (method 6): a result passes if it lies within L − M × U of the middle of the "
            "tolerance, L being half its span and M = 1.04 − exp(0.38 ln(L/U) − 0.54), or 0 if that is "
            "negative."
        ),
    }[applied.rule]
