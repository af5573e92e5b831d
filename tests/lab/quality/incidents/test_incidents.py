import pytest
from django.db import OperationalError

from lab.audit import trail
from lab.measurements import lifecycle
from lab.quality.background import run_once
from lab.quality.models import Incident
from lab.simulations import work
from lab.simulations.models import Job
from tests.laboratory import fill_in
from traza.pages import recalls


def failing(error):
    def fail(*arguments, **options):
        raise error

    return fail


@pytest.mark.parametrize("rounds", [0, 2])
def test_a_failed_job_is_logged_once_and_outlives_its_row(builder, session, as_manager, monkeypatch, rounds):
    monkeypatch.setattr(work, "run", failing(MemoryError()))
    builder.submit(session)
    for _ in range(rounds):
        run_once()
    assert Incident.objects.count() == min(rounds, 1)
    lifecycle.return_for_rework(session, by=builder.manager, reason="It failed")
    lifecycle.cancel(session, by=builder.manager, reason="Not needed")
    incident = Incident.objects.get()
    assert (Job.objects.count(), incident.kind, incident.place) == (0, "job", session.reference)
    assert "stopped on an internal error" in as_manager.get("/").text


def test_a_server_error_is_counted_closed_and_opened_again(as_manager, as_auditor, monkeypatch):
    monkeypatch.setattr(recalls, "list_page", failing(KeyError("what somebody typed")))
    as_manager.raise_request_exception = False
    assert [as_manager.get("/recalls/?q=private").status_code for _ in range(2)] == [500, 500]
    incident = Incident.objects.get()
    assert (incident.times, incident.place) == (2, "/recalls/")
    page = as_auditor.get(incident.get_absolute_url()).text
    assert ("KeyError in traza/pages/recalls.py" in page, "somebody typed" in page) == (True, False)

    fill_in(as_manager, f"/incidents/{incident.pk}/review/", action="Upgraded.")
    assert "KeyError" not in as_manager.get("/").text
    assert ("action taken", "", "Upgraded.") in trail.history(incident).get().changes
    as_manager.get("/recalls/")
    assert "Happened again" in as_manager.get("/").text


def test_a_lost_database_is_logged_once_it_is_back(as_manager, monkeypatch):
    monkeypatch.setattr(recalls, "list_page", failing(OperationalError("database is locked")))
    as_manager.raise_request_exception = False
    as_manager.get("/recalls/")
    assert Incident.objects.filter(description__contains="database").count() == 0
    run_once()
    assert Incident.objects.filter(description__contains="database").count() == 1


def test_a_person_reports_what_traza_cannot_see(as_metrologist):
    assert "future" in fill_in(as_metrologist, "/incidents/new/", at="2999-01-01T10:00", description="x").text
    fill_in(as_metrologist, "/incidents/new/", at="2024-03-01T10:00", description="Apagón")
    assert "2024-03-01 10:00" in as_metrologist.get("/incidents/?q=apagon&state=open").text


def test_the_action_on_a_closed_failure_is_replaced_only_with_a_reason(as_manager):
    page = fill_in(as_manager, "/incidents/new/", at="2024-03-01T10:00", description="Cut").url + "review/"
    fill_in(as_manager, page, action="Restored.")
    assert fill_in(as_manager, page, action="Restored. Bought a battery.").url
    assert "say why it is replaced" in fill_in(as_manager, page, action="Nothing.").text
    fill_in(as_manager, page, action="Nothing.", reason="That was another failure.")
    incident = Incident.objects.get()
    assert (incident.action, trail.history(incident).first().content["reason"]) == (
        "Nothing.",
        "That was another failure.",
    )
