"""What someone was shown of a draft, so that they submit that and nothing else."""

from typing import Any

from lab.measurements.appraisal import Appraisal
from lab.measurements.cells import fault_in, shown
from lab.measurements.models import MeasurementSession, Reading
from lab.measurements.worksheet import key_of
from lab.pages.tables import figure
from lab.stored import sha256, to_text


def digest_of(session: MeasurementSession, appraisal: Appraisal) -> str:
    """Stands for the readings, the particulars and each point's budget. It is never stored.

    Results follow from the budgets and are left out, so a Monte Carlo run that ends changes nothing.
    """
    particulars = appraisal.report.model_dump_json(exclude={"evaluations", "curves", "doubts"})
    budgets = [standing.fingerprint for standing in appraisal.standings]
    return sha256(particulars + to_text([session.stored_plan, session.amendment_reason, budgets]))


def record_for_the_page(session: MeasurementSession, appraisal: Appraisal) -> dict[str, Any]:
    """Goes with each set of results, so that the grid shows the readings that they came from.

    `layout` stands for the rest of the page, which only a reload brings up to date. The cells are read
    after the appraisal: if one changes in between, submitting is refused.
    """
    layout = [session.revision, session.state, session.stored_plan, session.instrument.revision]
    return {
        "seen": digest_of(session, appraisal),
        "layout": sha256(to_text(layout)),
        "cells": {key_of(reading.slot): _cell(reading) for reading in session.readings.all()},
    }


def _cell(reading: Reading) -> dict[str, str]:
    cell = {"text": shown(reading)}
    if fault := fault_in(reading):
        cell["fault"] = fault
    if reading.excluded_because:
        cell |= {"kind": "excluded", "title": reading.excluded_because}
    elif reading.earlier:
        title = "".join(f"{figure(old)}: {reason}\n" for old, reason in reading.earlier)
        cell |= {"kind": "corrected", "title": title}
    return cell
