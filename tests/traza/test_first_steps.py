from lab.accounts.models import Laboratory, User
from lab.measurements import lifecycle
from tests import laboratory


def steps(client):
    return [(step.url, step.is_done) for step in client.get("/").context["steps"]]


def test_each_step_goes_on_from_where_the_laboratory_left_off(clerk, as_manager, blank_pdf):
    assert steps(as_manager) == [
        ("/people/new/", True),
        ("/procedures/library/", False),
        ("/standards/new/", False),
        ("/customers/new/", False),
        ("/instruments/", False),
        ("/reviews/", False),
    ]
    customer = laboratory.customer(clerk)
    assert steps(as_manager)[3] == (f"/customers/{customer.pk}/", False)
    caliper = laboratory.caliper(clerk, customer=customer)
    assert steps(as_manager)[4] == (f"/instruments/{caliper.pk}/", False)
    session = laboratory.caliper_session(clerk, caliper)
    assert steps(as_manager)[4] == (f"/measurements/{session.pk}/", False)
    lifecycle.submit(session, by=clerk.metrologist)
    assert [done for _url, done in steps(as_manager)] == [True] * 5 + [False]


def test_the_checklist_ends_with_the_first_certificate(clerk, session, as_manager, blank_pdf):
    clerk.issue(session)
    assert steps(as_manager) == []


def test_a_manager_alone_needs_a_colleague_or_leave_to_approve_their_own_work(as_manager):
    User.objects.filter(username="diego").update(is_active=False)
    assert steps(as_manager)[0] == ("/people/new/", False)  # the auditor is no colleague
    Laboratory.objects.update(allows_self_approval=True)
    assert steps(as_manager)[0] == ("/people/new/", True)


def test_nobody_is_led_to_a_page_that_would_refuse_them(as_metrologist, as_auditor):
    assert [bool(url) for url, _done in steps(as_metrologist)] == [False, True, True, True, True, False]
    assert steps(as_auditor) == []
