"""Submitting applies to what was seen, and can be taken back until it is approved."""

import pytest
from django.core.exceptions import PermissionDenied

from certificates.issuing import amending
from lab.audit import trail
from lab.equipment.models import Customer
from lab.measurements import lifecycle
from lab.measurements.entry import readings
from lab.measurements.models import MeasurementSession
from lab.procedures.binding.cells import Slot
from lab.refusal import Refusal
from lab.simulations.work import work_once
from tests.certificates.cases import approve
from tests.laboratory import PASSWORD, add_person, form_data
from traza.demonstration.builder import LabBuilder

pytestmark = pytest.mark.usefixtures("blank_pdf", "blank_charts")

CHANGES = {
    "a parameter": lambda builder, session: builder.type_in(session, warmer_by=0.3),
    "a reading that no budget uses": lambda builder, session: builder.type_in(
        session, temperature="19.5 19.8"
    ),
    "an exclusion": lambda builder, session: readings.exclude(
        session, Slot("reading", "found", "", 1, 0), by=builder.metrologist, reason="Dust"
    ),
    "the remarks": lambda builder, session: MeasurementSession.objects.update(remarks="Worn jaws"),
    "the customer": lambda builder, session: Customer.objects.update(name="Renamed"),
}


def state(session):
    return MeasurementSession.objects.get(pk=session.pk).state


def submit_from(client, page):
    url = f"{page.context['session'].get_absolute_url()}submit/"
    return client.post(url, {"seen": page.context["record"]["seen"]}, follow=True)


@pytest.mark.parametrize("change", CHANGES)
def test_a_page_cannot_submit_what_it_never_showed(builder, session, as_metrologist, change):
    page = as_metrologist.get(session.get_absolute_url())
    CHANGES[change](builder, session)
    page = submit_from(as_metrologist, page)
    assert ("changed after they were shown to you" in page.text, state(session)) == (True, "draft")
    submit_from(as_metrologist, page)
    assert state(session) == "in_review"


def test_a_monte_carlo_run_that_ends_changes_nothing_that_was_seen(session, as_metrologist):
    page = as_metrologist.post(f"/measurements/{session.pk}/results/")
    while work_once():
        pass
    submit_from(as_metrologist, page)
    assert state(session) == "in_review"


def test_a_program_may_say_what_it_saw_and_take_it_back(builder, session, api):
    path = f"sessions/{session.pk}"
    seen = api.get(f"{path}/results")["seen"]
    builder.type_in(session, warmer_by=0.3)
    api("POST", f"{path}/submit?seen={seen}", expect=409)
    assert "?seen=" in str(api("POST", f"{path}/submit", {"seen": seen}, expect=422))
    now = api.get(f"{path}/results")["seen"]
    for _ in range(2):
        assert api("POST", f"{path}/submit?seen={now}")["state"] == "in_review"
    api("POST", f"{path}/submit?seen={seen}", expect=409)
    for _ in range(2):
        assert api("POST", f"{path}/take-back")["state"] == "draft"
    assert api("POST", f"{path}/submit")["state"] == "in_review"


def test_a_submission_can_be_taken_back_until_it_is_approved(
    builder, session, auditor, as_metrologist, as_manager
):
    url = session.get_absolute_url()
    lifecycle.return_for_rework(builder.submit(session), by=builder.manager, reason="Read it again")
    builder.submit(session)
    review = as_manager.get(f"{url}review/")
    assert "Returned by Marta Ruiz" in review.text
    with pytest.raises(PermissionDenied):
        lifecycle.take_back(session, by=auditor)

    assert "Take it back" in as_metrologist.get(url).text
    assert "Returned by" not in as_metrologist.post(f"{url}take-back/", follow=True).text
    assert (state(session), trail.history(session).first().action) == ("draft", "taken back")
    approval = form_data(review.context["form"], password=PASSWORD)
    assert "Diego Vega took this back" in as_manager.post(f"{url}review/", approval, follow=True).text

    builder.submit(session)
    again = as_manager.post(f"{url}review/", approval).text
    assert "changed after you opened the page" in again
    assert ("Taken back by Diego Vega" in again, "Returned by" in again) == (True, False)
    approve(session, builder.manager)
    assert "cannot be taken back" in as_metrologist.post(f"{url}take-back/", follow=True).text
    assert state(session) == "issued"


def test_the_only_manager_is_told_to_have_an_amendment_submitted(builder, session, as_manager):
    certificate = builder.issue(session)
    page = as_manager.post(f"/certificates/{certificate.pk}/amend/", {"reason": "The order"}, follow=True)
    assert "Have a metrologist correct any readings and submit it" in page.text
    assert "then submit it" not in page.text
    assert not builder.issue(amending.open_amendment(certificate)).snapshot.self_approved


def test_a_manager_with_a_colleague_to_approve_is_told_to_submit(builder, session, as_manager):
    add_person(builder.manager, "lucia", "manager")
    url = f"/certificates/{builder.issue(session).pk}/amend/"
    assert "Correct it, then submit it" in as_manager.post(url, {"reason": "The order"}, follow=True).text


def test_the_only_manager_who_submitted_can_approve_once_a_colleague_has(builder, session, as_manager):
    amendment = amending.amend(builder.issue(session), by=builder.manager, reason="The order")
    LabBuilder(builder.manager, builder.manager).submit(amendment)
    assert "Take it back, and have a colleague" in as_manager.get(amendment.get_absolute_url()).text
    with pytest.raises(Refusal, match="have a colleague submit it"):
        approve(amendment, builder.manager)
    lifecycle.take_back(amendment, by=builder.manager)
    assert not builder.issue(amendment).snapshot.self_approved


def test_a_manager_who_typed_stays_barred_whoever_submits(builder, session):
    alone = LabBuilder(builder.manager, builder.manager)
    alone.type_in(session, warmer_by=0.3)
    lifecycle.take_back(alone.submit(session), by=builder.manager)
    with pytest.raises(Refusal, match="You took part"):
        builder.issue(session)
