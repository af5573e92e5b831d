"""A report's particulars, for the top of its review and of its certificate's page."""

from lab.measurements.models import MeasurementSession
from lab.measurements.report.contents import Report
from lab.measurements.report.printed.particulars import Particular, of_the_work, on_the_cover

# The page has a better place for these: the agreed terms, the traceability chain and the footnotes.
SHOWN_ELSEWHERE = {"rule", "agreed", "standard", "error_found", "dead_channel"}
PARAGRAPHS = {"condition", "supplied", "departures", "adjustment", "remarks"}


def facts_of(report: Report, session: MeasurementSession) -> dict[str, list[tuple[Particular, str]]]:
    """The `short` ones and the `paragraphs`, each with the address that it links to."""
    links = {"item": session.instrument.get_absolute_url(), "procedure": session.version.get_absolute_url()}
    facts: dict[str, list[tuple[Particular, str]]] = {"short": [], "paragraphs": []}
    for fact in (*on_the_cover(report), *of_the_work(report)):
        if fact.key not in SHOWN_ELSEWHERE:
            facts["paragraphs" if fact.key in PARAGRAPHS else "short"].append((fact, links.get(fact.key, "")))
    return facts
