"""What the worksheet shows beside the cell being typed in: likely slips, the mean, and the result so far."""

from typing import Any

from django.utils.translation import gettext as _

from lab.measurements.entry.suspect_readings import series_of, suspect_readings
from lab.measurements.entry.worksheet import describe, key_of
from lab.measurements.evaluation.session import SessionEvaluation
from lab.measurements.models import MeasurementSession
from lab.measurements.report.tables import verdict_of
from lab.stored import to_text
from lab.typesetting.figures import figure
from lab.typesetting.results import statement
from uncertainty.anova import Sample
from uncertainty.rounding import last_place, to_place


def hints(session: MeasurementSession, evaluated: SessionEvaluation) -> dict[str, Any]:
    readings = evaluated.report.readings
    means = {}
    for first, series in series_of(readings).items():
        if session.definition.is_reading(first.name):
            sample = Sample.of(list(series.values()))
            mean = to_place(sample.mean, min(map(last_place, series.values())) - (sample.n > 1))
            means[key_of(first)] = _("Mean of %(count)d: %(mean)s") % {
                "count": sample.n,
                "mean": figure(mean),
            }
    results = {}
    for standing in evaluated.statuses:
        if evaluation := standing.evaluation or standing.preview:
            title, verdict = _(evaluated.report.method.result_title), verdict_of(evaluation)
            so_far = "" if standing.evaluation else f" ({_('so far')})"
            results[to_text([standing.run, standing.channel, standing.point.id])] = {
                "text": f"{title}: {statement(evaluation.output)}{so_far}",
                "verdict": str(verdict.text),
                "tone": verdict.tone,
            }
    flagged = {key_of(slot): text for slot, text in suspect_readings(session, readings).items()}
    return {"slips": flagged, "means": means, "results": results}


def remarks_on_readings(session: MeasurementSession, evaluated: SessionEvaluation) -> list[str]:
    """For the reviewer: readings that were corrected, and likely slips that still stand."""
    readings, live = evaluated.report.readings, set(session.slots())
    corrected = [
        _("%(cell)s was corrected from %(old)s: %(reason)s")
        % {"cell": describe(session, reading.slot), "old": figure(old), "reason": reason}
        for reading in readings
        for old, reason in reading.earlier
        if reading.slot in live
    ]
    standing = suspect_readings(session, readings).items()
    return corrected + [f"{describe(session, slot)}: {text}" for slot, text in standing if slot.run]
