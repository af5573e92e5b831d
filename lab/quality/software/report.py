"""A run of the examples as people read it, on a page or on paper."""

import math
import re
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lab.accounts.models import Laboratory
from lab.documents.pdf import Embedded, render_pdf
from lab.procedures.worked_examples.tables import comparison_table
from lab.quality.models import SoftwareValidation
from lab.quality.software.running import Case, Compared, Run
from lab.quality.software.worked_examples import ProcedureCases, WorkedCase
from lab.stored import sha256
from lab.typesetting.figures import figure, shown
from lab.typesetting.tables import Cell, Head, Table
from lab.typesetting.texts import translated

# By a figure's path in a result, less the name of its quantity.
NAMES = {
    "value": gettext_lazy("estimate"),
    "dof": gettext_lazy("degrees of freedom"),
    "second_order.u": gettext_lazy("u at second order"),
    "monte_carlo.mean": gettext_lazy("Monte Carlo mean"),
    "monte_carlo.u": gettext_lazy("Monte Carlo u"),
    "monte_carlo.symmetric.0": gettext_lazy("symmetric interval, from"),
    "monte_carlo.symmetric.1": gettext_lazy("symmetric interval, to"),
    "monte_carlo.shortest.0": gettext_lazy("shortest interval, from"),
    "monte_carlo.shortest.1": gettext_lazy("shortest interval, to"),
    "validation.tolerance": gettext_lazy("numerical tolerance δ"),
    "validation.validated": gettext_lazy("Monte Carlo validates the GUM"),
    "validation.u_agrees": gettext_lazy("both methods give the same u"),
    "validation.excess": gettext_lazy("reach outside y ± U, in U"),
    "anova.s_within": gettext_lazy("s within groups"),
    "anova.s_between": gettext_lazy("s between groups"),
    "anova.F": gettext_lazy("F ratio"),
    "decision.conformance_probability": gettext_lazy("probability of conformity"),
    "decision.consumer_risk": gettext_lazy("consumer's risk"),
    "decision.producer_risk": gettext_lazy("producer's risk"),
    "residual_sd": gettext_lazy("residual standard deviation"),
}
ORIGINS = {"printed": gettext_lazy("Printed"), "recomputed": gettext_lazy("Recomputed")}


@dataclass(frozen=True)
class Section:
    number: int
    case: Case
    verdict: Cell
    table: Table
    notes: list[str]

    @property
    def rows_and_verdicts(self) -> list[tuple[list[Cell], bool]]:
        return list(zip(self.table.rows, (compared.passed for compared in self.case.figures), strict=True))


@dataclass(frozen=True)
class WorkedSection:
    number: int
    procedure: str
    case: WorkedCase
    verdict: Cell
    table: Table

    @property
    def rows_and_verdicts(self) -> list[tuple[list[Cell], bool]]:
        return list(zip(self.table.rows, (compared.agrees for compared in self.case.figures), strict=True))


def procedure_name(procedure: ProcedureCases) -> str:
    version = f" v{procedure.version}" if procedure.version else ""
    built_in = f", {_('built in')}" if procedure.is_built_in else ""
    return f"{translated(procedure.title)} ({procedure.code}{version}{built_in})"


def verdict(passed: bool) -> Cell:
    return Cell(_("Pass"), tone="good") if passed else Cell(_("Fail"), tone="bad")


def figure_name(path: str) -> str:
    match path.split(".", 2):
        case ["coefficients", power]:
            return f"b{power}"
        case ["u", power]:
            return f"u(b{power})"
        case ["correlations", one, other]:
            return f"r({one}, {other})"
        case ["outputs", name, part] if part.startswith("sensitivities."):
            return f"∂{name}/∂{part.partition('.')[2]}"
        case ["outputs" | "inputs", name, part]:
            return f"{name}: {NAMES.get(part, part)}"
        case ["predictions" | "inversions" as kind, number, part]:
            title = _("prediction") if kind == "predictions" else _("inverse prediction")
            return f"{title} {int(number) + 1}: {NAMES.get(part, part)}"
    return str(NAMES.get(path, path))


def _values(compared: Compared) -> list[str]:
    """Expected, ours, their difference and the tolerance, with two digits more than the tolerance has."""
    ours, expected, tolerance = compared.ours, compared.expected, compared.tolerance
    if expected in ("true", "false"):
        words = {"true": _("yes"), "false": _("no")}
        return [words[expected], words.get(str(ours).lower(), "–"), "", ""]

    def in_step(number: float) -> str:
        if not (number and tolerance):
            return shown(number, 15, trimmed=True)
        digits = math.floor(math.log10(abs(number))) - math.floor(math.log10(tolerance)) + 3
        return shown(number, min(max(digits, 2), 16))

    # A printed figure keeps the digits that its source shows.
    stated = re.sub(r"[eE]\+?(-?)0*(\d)", r"e\1\2", expected)
    return [
        stated if compared.origin == "printed" else in_step(float(expected)),
        "–" if ours is None else in_step(ours),
        "–" if ours is None else shown(ours - float(expected), 2),
        shown(tolerance, 3, trimmed=True),
    ]


def _section(number: int, case: Case) -> Section:
    notes = list(dict.fromkeys(compared.note for compared in case.figures if compared.note))
    figures = (_("Expected"), _("Our value"), _("Difference"), _("Tolerance"))
    # Figures of every size share a column here, so lining up their decimal marks would only widen it.
    table = Table([Head(title) for title in (_("Figure"), _("Origin"), *figures, _("Verdict"))])
    for compared in case.figures:
        table.add(
            Cell(
                figure_name(compared.path),
                mark=f"[{notes.index(compared.note) + 1}]" if compared.note else "",
            ),
            ORIGINS[compared.origin],
            *map(figure, _values(compared)),
            verdict(compared.passed),
        )
    numbered = [f"[{place}] {_(note)}" for place, note in enumerate(notes, 1)]
    return Section(number, case, verdict(case.passed), table, numbered)


def report_context(run: Run, kept: SoftwareValidation | None) -> dict[str, Any]:
    sections = [_section(number, case) for number, case in enumerate(run.cases, 1)]
    pairs = [(procedure, case) for procedure in run.procedures for case in procedure.cases]
    worked = [
        WorkedSection(
            number, procedure_name(procedure), case, verdict(case.passed), comparison_table(case.figures)
        )
        for number, (procedure, case) in enumerate(pairs, len(sections) + 1)
    ]
    every: list[Section | WorkedSection] = [*sections, *worked]
    return {
        "run": run,
        "kept": kept,
        "digest": sha256(kept.run_text if kept else run.model_dump_json()),
        "seconds": figure(shown(run.seconds, 2)),
        "sections": sections,
        "worked": worked,
        "without_examples": [procedure_name(p) for p in run.procedures if p.version and not p.cases],
        "examples": len(every),
        "failed": [section for section in every if not section.case.passed],
        "figures": len(run.agreements),
        "agreeing": sum(run.agreements),
        "printed": sum(compared.origin == "printed" for compared in run.figures),
    }


def report_pdf(run: Run, kept: SoftwareValidation | None, laboratory: Laboratory) -> bytes:
    text = kept.run_text if kept else run.model_dump_json()
    data = Embedded("validation.json", text.encode(), _("The figures of this report"), run.at)
    context = report_context(run, kept) | {
        "laboratory": laboratory,
        "heading": _("Software validation report"),
    }
    return render_pdf("quality/software_pdf.html", context, embedded=[data])
