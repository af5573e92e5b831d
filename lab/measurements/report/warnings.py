"""What does not stop the work, but the bench and the reviewer should see."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from lab.equipment.models import Instrument
from lab.equipment.standards.references import Reference
from lab.measurements.entry.worksheet import point_name
from lab.measurements.evaluation import unit_checks
from lab.measurements.models import MeasurementSession, Run
from lab.measurements.report.contents import Evaluation, RecordWarnings, Report
from lab.procedures.data_sheet_names import unknown_figures
from lab.procedures.models import Version
from lab.procedures.planning.plans import pieces_of
from lab.typesetting.advice import as_in_forms
from lab.typesetting.figures import figure
from uncertainty.results import ResultWarning

MOST_NAMED = 8


def record_warnings(
    session: MeasurementSession,
    used: Sequence[Reference],
    unused: Sequence[Instrument],
    evaluations: Sequence[Evaluation],
) -> RecordWarnings:
    planned = [(Decimal(point.nominal), point.label) for point in session.plan.points]
    pieces = pieces_of(session.instrument, session.unit)
    sizes, planned_sizes = [Decimal(piece.nominal) for piece in pieces], [size for size, _label in planned]
    return RecordWarnings(
        procedure_retired=session.version.state == Version.State.RETIRED,
        unused_standards=[str(standard) for standard in unused],
        unknown_figures=[
            (str(owner), name)
            for owner in (session.instrument, *(reference.standard for reference in used))
            for name in unknown_figures(owner, session.definition)
        ],
        columns_converted=unit_checks.columns_converted(session, used, evaluations),
        measuring_apart=unit_checks.measuring_apart(session, used),
        pieces_left_out=[
            piece.label or f"{piece.nominal} {session.unit}"
            for piece, size in zip(pieces, sizes, strict=True)
            if (size, piece.label) not in planned and planned_sizes.count(size) < sizes.count(size)
        ],
    )


def about_the_records(report: Report) -> Iterator[str]:
    doubts = report.doubts
    if doubts.procedure_retired:
        yield _("Version %(version)d of the procedure %(code)s has been retired.") % {
            "version": report.method.version,
            "code": report.method.code,
        }
    for standard in doubts.unused_standards:
        yield _("No point uses %(standard)s, so the certificate does not list it.") % {"standard": standard}
    for owner, name in doubts.unknown_figures:
        yield unknown_figure(owner, name)
    yield from unit_checks.in_words(doubts, report.unit)
    if doubts.pieces_left_out:
        yield _(
            "These pieces of the set are not measured, and cannot be used once this certificate "
            "replaces the last: %(pieces)s."
        ) % {"pieces": "; ".join(map(figure, doubts.pieces_left_out))}


def unknown_figure(owner: object, name: str) -> str:
    return _("No procedure reads “%(name)s” on the data sheet of %(owner)s. Check its spelling.") % {
        "owner": owner,
        "name": name,
    }


def about_the_budgets(report: Report) -> Iterator[str]:
    """The engine's warnings, each kind once, with the points that it is about."""

    def place(run: str, *parts: str) -> str:
        return " ".join(filter(None, [*parts, f"({Run(run).label.lower()})" if report.adjustment else ""]))

    points = [place(e.run, point_name(e.point, report.unit), e.channel) for e in report.evaluations]
    warned = [(at, e.outcome.warnings) for at, e in zip(points, report.evaluations, strict=True)]
    warned += [(place(curve.run, _("Curve"), curve.channel), curve.warnings) for curve in report.curves]
    kinds: dict[tuple[str, str | None], list[tuple[str, ResultWarning]]] = {}
    for at, warnings in warned:
        for warning in warnings:
            kinds.setdefault((warning.code, warning.input), []).append((at, warning))
    for found in kinds.values():
        texts = list(dict.fromkeys(_in_words(warning, report) for _at, warning in found))
        places = list(dict.fromkeys(at for at, _warning in found))
        if len(places) == 1:
            yield f"{places[0]}: {' '.join(texts)}"
        elif len(texts) > 1:
            yield _("%(first)s: %(warning)s Likewise: %(others)s.") % {
                "first": places[0],
                "warning": texts[0],
                "others": some_places(places[1:]),
            }
        else:
            yield f"{_('Every point') if places == points else some_places(places)}: {texts[0]}"


def _in_words(warning: ResultWarning, report: Report) -> str:
    """The engine writes a source as L_c.resolution; the reader knows it by its translated name."""
    text = warning.render(as_in_forms)
    for name, given in (report.evaluations[0].budget["inputs"] if report.evaluations else {}).items():
        for source in sorted(
            {s.get("name", "") for s in given.get("sources", ())} - {""}, key=len, reverse=True
        ):
            text = text.replace(f"{name}.{source}", f"{name}: {_(source)}")
    return text


def some_places(places: Sequence[str]) -> str:
    named, rest = "; ".join(places[:MOST_NAMED]), len(places) - MOST_NAMED
    return _("%(places)s and %(count)d more") % {"places": named, "count": rest} if rest > 0 else named
