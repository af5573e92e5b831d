"""How sign-ins and tokens end."""

import pytest
from django.test import Client

from lab.accounts.credentials import links
from lab.accounts.models import Token
from lab.audit.models import Event
from lab.measurements.entry.worksheet import key_of
from tests.api import Program
from tests.laboratory import PASSWORD, fill_in
from tests.signing_in import actions, is_in, signed_in


def save_a_cell(client, session):
    cells = [{"key": key_of(session.slots()[0]), "typed": "0.2", "was": "0.2"}]
    return client.post(f"/measurements/{session.pk}/cells/", {"cells": cells}, "application/json")


def test_a_sign_in_ends_after_the_laboratorys_idle_time(as_manager, wait):
    fill_in(as_manager, "/laboratory/", idle_minutes=10)
    client = signed_in("diego")
    for _ in range(3):
        wait(minutes=9)
        assert is_in(client)
    wait(minutes=11)
    assert "ended after 10 minutes" in client.get("/people/", follow=True).text
    assert not is_in(client)


def test_typing_is_activity(session, wait):
    client = signed_in("diego")
    wait(minutes=59)
    assert save_a_cell(client, session).status_code == 200
    wait(minutes=59)
    assert client.post("/still-here/").status_code == 204
    wait(minutes=59)
    assert is_in(client)


def test_what_a_page_does_by_itself_is_not(builder, session, wait):
    builder.submit(session)
    client = signed_in("diego")
    chart = (
        client.get(f"/measurements/{session.pk}/").text.partition(".svg?v=")[0].rpartition('"')[2] + ".svg"
    )
    wait(minutes=59)
    assert (
        client.post(f"/measurements/{session.pk}/results/", headers={"HX-Request": "true"}).status_code == 200
    )
    assert client.get(chart).status_code == 200
    assert save_a_cell(client, session).status_code == 409  # which the bench sends again every 2 s
    wait(minutes=2)
    assert not is_in(client)


@pytest.mark.parametrize("ending", [{"is_active": False}, {"access_ends_on": "2020-01-01"}])
def test_ending_an_account_cuts_off_its_sign_ins_tokens_and_link_for_good(
    manager, auditor, as_manager, ending
):
    client, program, link = signed_in("ada"), Program(auditor), links.make(auditor, by=manager)
    program.get("customers")
    fill_in(as_manager, f"/people/{auditor.pk}/edit/", **ending)
    program.get("customers", expect=401)
    fill_in(as_manager, f"/people/{auditor.pk}/edit/", is_active=True, access_ends_on="")
    assert not is_in(client)
    program.get("customers", expect=401)
    assert Client().get(link.path).status_code == 404
    signed_in("ada")


def test_a_token_ends_with_its_owners_last_day(builder, auditor, as_manager, wait):
    program = Program(auditor)
    fill_in(as_manager, f"/people/{auditor.pk}/edit/", access_ends_on=builder.days_ago(0))
    program.get("customers")
    wait(days=1)
    assert "may no longer sign in" in program.get("customers", expect=401)["detail"]


def test_a_token_is_shown_once_kept_as_a_digest_and_ends_on_its_last_day(builder, as_auditor, wait):
    page, typed = "/account/tokens/new/", {"name": "Laptop", "present_password": PASSWORD}
    assert "in the past" in fill_in(as_auditor, page, **typed, last_day=builder.days_ago(1)).text
    secret = fill_in(as_auditor, page, **typed, last_day=builder.days_ago(0)).context["secret"]
    assert "already have" in fill_in(as_auditor, page, **typed).text  # the page was reloaded
    assert secret not in str(
        [*Token.objects.values(), *Event.objects.values(), as_auditor.get("/account/").text]
    )
    program = Client(headers={"Authorization": f"Bearer {secret}"})
    assert program.get("/api/v1/customers").status_code == 200
    assert program.get("/customers/").status_code == 302
    assert Token.objects.get().last_used_on == builder.days_ago(0)
    wait(days=1)
    assert "expired" in program.get("/api/v1/customers").json()["detail"]


def test_its_owner_or_a_manager_revokes_a_token(metrologist, as_metrologist, as_manager, as_auditor):
    for client in (as_metrologist, as_manager):
        program = Program(metrologist)
        revoke = f"/tokens/{Token.objects.get().pk}/revoke/"
        assert as_auditor.post(revoke).status_code == 403
        program.get("customers")
        client.post(revoke)
        program.get("customers", expect=401)
    assert actions(metrologist) == ["API token created", "API token revoked"] * 2
