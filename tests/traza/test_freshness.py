"""A page can ask whether its records have changed, and says only what is so of Monte Carlo."""

import pytest
from django.urls import get_resolver

from lab.simulations.calculator import services as calculator
from lab.simulations.models import Job
from lab.simulations.work import work_once
from tests.laboratory import caliper, caliper_session, fill_in
from traza.freshness import WATCHED
from uncertainty import Budget

pytestmark = pytest.mark.usefixtures("blank_pdf", "blank_charts")


def point_of(session):
    return f"/measurements/{session.pk}/budget/?run=found&channel=&point=1"


def stamp(client, url):
    answer = client.get(url, headers={"Traza-Check": "stamp"})
    assert answer.status_code == 204
    return answer["Traza-Stamp"]


def test_every_watched_route_exists():
    assert set(get_resolver().reverse_dict) >= WATCHED


def test_pages_with_results_are_never_cached(builder, session, as_manager):
    for url in (point_of(session), f"/measurements/{session.pk}/results/", "/measurements/"):
        assert "no-store" in as_manager.get(url)["Cache-Control"]
    url = builder.issue(session).get_absolute_url()
    assert "no-store" in as_manager.get(url)["Cache-Control"]
    assert as_manager.get(point_of(session)).url == url


def test_the_stamp_follows_a_measurement_and_its_runs_and_no_other(builder, session, as_metrologist):
    instrument = caliper(builder, customer=session.customer, serial="008")
    other = caliper_session(builder, instrument, session.uses.get().standard)
    url = point_of(session)
    stamps = [as_metrologist.get(url)["Traza-Stamp"]]
    builder.type_in(other, warmer_by=0.3)
    assert stamp(as_metrologist, url) == stamps[0]
    builder.type_in(session, warmer_by=0.3)
    stamps.append(stamp(as_metrologist, url))
    as_metrologist.post(f"/measurements/{session.pk}/results/")
    stamps.append(stamp(as_metrologist, url))
    while work_once():
        pass
    assert len({*stamps, stamp(as_metrologist, url)}) == 4


def test_a_calculation_is_never_cached_and_its_stamp_follows_an_edit_and_a_run(builder, as_metrologist):
    data = {"model": "y = x", "inputs": {"x": {"value": 1, "u": 1}}, "monte_carlo": {"trials": 20_000}}
    calculation = calculator.create(Budget.from_data(data), by=builder.metrologist)
    url = calculation.get_absolute_url()
    assert "no-store" in as_metrologist.get(url)["Cache-Control"]
    stamps = [stamp(as_metrologist, url)]
    assert fill_in(as_metrologist, f"{url}edit/", title="Renamed").status_code == 302
    stamps.append(stamp(as_metrologist, url))
    as_metrologist.post(f"{url}simulate/")
    stamps.append(stamp(as_metrologist, url))
    while work_once():
        pass
    assert len({*stamps, stamp(as_metrologist, url)}) == 4


def test_checking_takes_no_message_and_keeps_nobody_signed_in(session, as_metrologist, wait):
    url = session.get_absolute_url()
    as_metrologist.post(f"{url}submit/")
    assert "Submitted for review" not in as_metrologist.get(url, headers={"Traza-Check": "page"}).text
    assert "Submitted for review" in as_metrologist.get(url).text
    active_at = as_metrologist.session.get("active_at")
    wait(minutes=5)
    stamp(as_metrologist, url)
    assert as_metrologist.session.get("active_at") == active_at


def test_no_page_says_that_monte_carlo_is_running_when_no_run_exists(builder, session, as_manager):
    url = session.get_absolute_url()
    builder.submit(session)
    Job.objects.all().delete()
    for page in (url, point_of(session), f"{url}review/"):
        text = as_manager.get(page).text
        assert "Monte Carlo has not started" in text
        assert not any(words in text for words in ("is running", "still running", "<progress"))
    assert "hx-trigger" not in as_manager.get(point_of(session)).text
    # Each page that starts the runs says so in the same answer.
    for page in (f"{url}results/", f"{url}review/"):
        Job.objects.all().delete()
        assert "Monte Carlo is running" in as_manager.post(page, headers={"HX-Request": "true"}).text
