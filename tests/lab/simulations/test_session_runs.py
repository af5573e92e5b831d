"""A session's Monte Carlo runs, as its pages show and steer them."""

from datetime import timedelta

import pytest
from django.utils import timezone

from certificates.review.review import Review
from lab.measurements import lifecycle
from lab.simulations import jobs, leases, limits
from lab.simulations.models import Job
from lab.simulations.work import work_once
from tests import laboratory


@pytest.fixture
def url(session):
    return f"/measurements/{session.pk}/results/"


def test_the_pages_say_when_no_worker_is_running(session, url, as_metrologist):
    assert "No worker is running" not in as_metrologist.post(url).text
    Job.objects.update(updated_at=timezone.now() - timedelta(minutes=1))
    page = as_metrologist.post(url)
    assert "No worker is running" in page.text
    [(_section, [results])] = page.context["result_tables"]
    assert "No worker is running" in as_metrologist.get(results.table.rows[0][3].url).text
    leases.take()
    Job.objects.update(updated_at=timezone.now() - timedelta(minutes=1))
    assert "No worker is running" not in as_metrologist.post(url).text


def test_a_cancelled_run_stays_cancelled_until_it_is_restarted(url, as_metrologist):
    assert "Cancel Monte Carlo" in as_metrologist.post(url).text
    assert as_metrologist.post(url, {"runs": "cancel"}).status_code == 204
    page = as_metrologist.post(url).text
    assert "Diego Vega cancelled this run." in page
    assert "hx-trigger" not in page
    assert not work_once()
    as_metrologist.post(url, {"runs": "restart"})
    assert work_once()
    assert "Run Monte Carlo again" not in as_metrologist.post(url).text


def test_submitting_restarts_a_cancelled_run_which_then_cannot_be_cancelled(
    session, url, as_metrologist, builder
):
    as_metrologist.post(url, {"runs": "cancel"})
    lifecycle.submit(session, by=builder.metrologist)
    assert "Cancel Monte Carlo" not in as_metrologist.post(url).text
    assert as_metrologist.post(url, {"runs": "cancel"})["HX-Refresh"] == "true"
    assert Job.objects.get().state == "pending"


def test_a_cancelled_run_is_never_approved(session, builder):
    session = lifecycle.submit(session, by=builder.metrologist)
    jobs.cancel(session.job_owner, laboratory.now(session).budgets, by=builder.metrologist)
    [obstacle] = Review.of(session).obstacles(builder.manager)
    assert "Monte Carlo" in obstacle


def test_an_auditor_sees_progress_and_steers_nothing(url, as_metrologist, as_auditor):
    as_metrologist.post(url)
    page = as_auditor.get(url).text
    assert "Monte Carlo is running" in page
    assert "Cancel Monte Carlo" not in page
    assert as_auditor.post(url, {"runs": "cancel"}).status_code == 403


def test_points_past_a_persons_limit_wait_and_the_page_says_why(
    session, url, as_metrologist, builder, monkeypatch
):
    monkeypatch.setattr(limits, "MOST_JOBS", 1)
    jobs.keep_running("elsewhere", laboratory.now(session).budgets, by=builder.metrologist)
    assert "which is 1 for each person" in as_metrologist.post(url).text
    work_once()
    assert "for each person" not in as_metrologist.post(url).text
    assert Job.objects.filter(owner=session.job_owner).count() == 1
