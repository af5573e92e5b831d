import base64
from urllib.parse import parse_qs, urlsplit

import pytest

from certificates.models import Certificate
from lab.accounts.credentials import links, two_step
from lab.accounts.models import SecondStep
from lab.accounts.services import replace_lost_key
from lab.audit.models import Event
from tests.laboratory import PASSWORD, fill_in
from tests.signing_in import actions, app_code, attempt, is_in, signed_in

KEY = base64.b32encode(b"12345678901234567890").decode()


@pytest.fixture
def codes(manager, as_manager, wait):
    """Marta has it on, and these are her recovery codes."""
    codes = two_step.turn_on(manager, KEY, app_code(KEY), keep_sign_in=as_manager.session.session_key)
    wait(minutes=2)
    return codes


def with_code(code):
    halfway = attempt("marta")
    assert not is_in(halfway.client)
    return halfway.client.post(halfway.url, {"code": code})


def test_the_app_of_these_tests_gives_the_codes_of_rfc_6238_appendix_b():
    assert [app_code(KEY, seconds) for seconds in (59, 1111111109, 1234567890)] == [
        "287082",
        "081804",
        "005924",
    ]


def test_it_is_on_once_the_app_has_shown_a_code(manager, as_manager):
    elsewhere, page = signed_in("marta"), "/account/two-step/"
    key = as_manager.get(page).context["key"]
    assert key.replace(" ", "") not in str(dict(as_manager.session))
    address = urlsplit(two_step.address_for_app(manager, key.replace(" ", "")))
    assert (address.scheme, parse_qs(address.query)["secret"]) == ("otpauth", [key.replace(" ", "")])
    assert "not your password" in fill_in(as_manager, page, code=app_code(key), present_password="x").text
    assert "right time" in fill_in(as_manager, page, code="12345", present_password=PASSWORD).text
    assert not manager.has_two_step
    shown = fill_in(as_manager, page, code=app_code(key), present_password=PASSWORD)
    recovery = shown.context["codes"].split()
    assert len(set(recovery)) == 10
    assert "no-store" in shown["Cache-Control"]
    assert (manager.has_two_step, is_in(as_manager), is_in(elsewhere)) == (True, True, False)
    assert recovery[0] not in str(list(SecondStep.objects.values()))
    assert key.replace(" ", "") not in str([*Event.objects.values(), *SecondStep.objects.values()])


def test_a_code_works_once_and_only_near_its_time(codes, wait):
    code = app_code(KEY)
    wait(seconds=30)
    assert is_in(with_code(f"{code[:3]} {code[3:]}").client)
    assert "has been used" in with_code(code).text
    code = app_code(KEY)
    wait(seconds=60)
    assert "neither" in with_code(code).text


def test_the_sign_in_goes_on_to_the_page_that_was_asked_for_and_to_no_other_site(codes, client):
    for wanted, code, reached in [
        ("/people/", codes[0], "/people/"),
        ("https://example.org/", codes[1], "/"),
    ]:
        client.post("/sign-in/", {"username": "marta", "password": PASSWORD})
        assert client.post(f"/sign-in/code/?next={wanted}", {"code": code}).url == reached


def test_a_recovery_code_works_once_until_new_ones_are_made(codes, manager, as_manager):
    assert is_in(with_code(codes[0].upper()).client)
    assert "neither" in with_code(codes[0]).text
    assert "signed in with a recovery code" in actions(manager)
    new = fill_in(as_manager, "/account/two-step/codes/", present_password=PASSWORD).context["codes"].split()
    assert "neither" in with_code(codes[1]).text
    assert is_in(with_code(new[0]).client)


def test_wrong_codes_lock_the_name_although_the_password_is_right_each_time(codes):
    assert ["is locked" in with_code("wrong").text for _ in range(5)] == [False] * 4 + [True]
    assert "is locked" in attempt("marta").text


def test_the_second_step_cannot_wait_for_long(codes, wait):
    halfway = attempt("marta")
    wait(minutes=6)
    assert halfway.client.post(halfway.url, {"code": app_code(KEY)}).url.startswith("/sign-in/?")


def test_a_reset_link_does_not_get_round_it(codes, manager, client):
    new = "another long phrase"
    assert (
        fill_in(client, links.make(manager, by=manager).path, password=new, password_again=new).url
        == "/sign-in/"
    )
    assert not is_in(attempt("marta", new, client).client)


def test_approval_asks_for_the_password_alone(codes, builder, session, as_manager):
    builder.submit(session)
    fill_in(as_manager, f"/measurements/{session.pk}/review/", password=PASSWORD, acknowledgement="Seen")
    assert Certificate.objects.count() == 1


def test_its_owner_or_a_manager_turns_it_off(codes, manager, metrologist, as_manager):
    two_step.turn_on(metrologist, KEY, app_code(KEY))
    for person in (metrologist, manager):
        as_manager.post(f"/people/{person.pk}/two-step/reset/")
    assert (metrologist.has_two_step, manager.has_two_step) == (False, True)  # one's own takes the password
    fill_in(as_manager, "/account/two-step/off/", present_password=PASSWORD)
    signed_in("marta")
    assert actions(metrologist) == ["two-step sign-in turned on", "two-step sign-in turned off"]


def test_with_the_secret_key_lost_it_stays_on_and_a_recovery_code_leads_the_way(codes, settings):
    settings.SECRET_KEY = "the one that replaced it"
    replace_lost_key()
    assert "Use a recovery code, or ask a manager" in with_code(app_code(KEY)).text
    assert "Turn two-step sign-in off, and on again" in with_code(codes[0]).client.get("/account/").text
