from argparse import Namespace

import pytest
from django.test import Client

from lab.accounts.credentials import links, two_step
from lab.accounts.models import PasswordLink, User
from lab.audit.models import Event
from tests.laboratory import add_person, fill_in
from tests.signing_in import actions, app_code, attempt, is_in, signed_in
from traza.commands import recover

NEW = "another long phrase"


def choose(address, password=NEW):
    return fill_in(Client(), address, password=password, password_again=password)


def test_an_invitation_lets_its_holder_choose_a_password_once(as_manager, settings):
    settings.PUBLIC_URL = "https://traza.example.org"
    page = fill_in(as_manager, "/people/new/", name="Inés Soto", username="ines").url
    assert "no password yet" in as_manager.get(page).text
    address = as_manager.post(f"{page}link/").context["address"]
    assert address.startswith("https://traza.example.org/welcome/")
    path = address.removeprefix(settings.PUBLIC_URL)
    assert path.split("/")[2] not in str([*PasswordLink.objects.values(), *Event.objects.values()])
    assert "too short" in choose(path, "short").text
    assert is_in(choose(path).client)
    assert Client().post(path, {"password": "x" * 12, "password_again": "x" * 12}).status_code == 404
    signed_in("ines", NEW)
    assert "invited" in Event.objects.values_list("action", flat=True)


def test_a_reset_ends_the_old_password_its_sign_ins_and_its_lock(manager, metrologist):
    link = links.make(metrologist, by=manager)
    before = signed_in("diego")
    for _ in range(5):
        attempt("diego", "forgotten")
    choose(link.path)
    assert not is_in(before)
    assert "do not match" in attempt("diego").text
    signed_in("diego", NEW)


def test_a_link_ends_when_it_is_replaced_cancelled_or_old(manager, metrologist, as_manager, client, wait):
    replaced, cancelled = (links.make(metrologist, by=manager) for _ in range(2))
    assert [client.get(link.path).status_code for link in (replaced, cancelled)] == [404, 200]
    as_manager.post(f"/people/{metrologist.pk}/link/cancel/")
    assert "no longer works" in client.get(cancelled.path).text
    link = links.make(metrologist, by=manager)
    wait(hours=23, minutes=59)
    assert client.get(link.path).status_code == 200
    wait(minutes=1)
    assert client.get(link.path).status_code == 404


@pytest.fixture
def run_recover(monkeypatch, capsys):
    monkeypatch.setattr(recover.startup, "set_up_django", lambda: None)

    def run(username=None, without_two_step=False):
        recover.run(Namespace(username=username, without_two_step=without_two_step))
        return capsys.readouterr().out

    return run


def test_recover_lets_a_manager_in_who_has_lost_everything(manager, run_recover):
    key = two_step.new_key()
    two_step.turn_on(manager, key, app_code(key))
    for _ in range(5):
        attempt("marta", "forgotten")
    assert "still on" in run_recover()
    printed = run_recover("Marta", without_two_step=True)
    assert is_in(choose(printed.partition(":8000")[2].split()[0]).client)
    assert User.objects.get(username="marta").check_password(NEW)
    assert {"unlocked", "two-step sign-in turned off", "password reset link made"} < set(actions(manager))
    assert Event.objects.get(action="unlocked").content["actor_name"] == "(traza recover)"


@pytest.mark.parametrize(("name", "words"), [(None, "Name one"), ("diego", "not a manager"), ("x", "Nobody")])
def test_recover_names_the_managers_when_it_cannot_tell_whom_to_help(manager, run_recover, name, words):
    add_person(manager, "luis", "manager")
    with pytest.raises(SystemExit, match=f"{words}.*marta.*luis"):
        run_recover(name)
    assert not PasswordLink.objects.exists()
