"""Reloading a page that shows a secret sends its form again."""

from django.contrib.auth.hashers import MD5PasswordHasher

from lab.accounts.credentials import links, tokens, two_step
from lab.accounts.models import PasswordLink, Token
from tests.laboratory import PASSWORD, add_person, form_data
from tests.signing_in import actions, app_code, signed_in


def test_a_link_outlives_a_reload_and_only_a_fresh_page_replaces_it(manager, metrologist, as_manager, client):
    for person in (metrologist, add_person(manager, "luis", "manager")):
        page = f"/people/{person.pk}/"
        sent = form_data(as_manager.get(page).context["form"]) | {"present_password": PASSWORD}
        first = as_manager.post(f"{page}link/", sent).context["link"]
        again = as_manager.post(f"{page}link/", sent, follow=True)
        assert "made already, and still works" in again.text
        assert client.get(first.path).status_code == 200

        second = as_manager.post(f"{page}link/", sent | form_data(again.context["form"])).context["link"]
        assert [client.get(link.path).status_code for link in (first, second)] == [404, 200]
        links.redeem(person, second.secret, "another long phrase")
        assert "No new one was made" in as_manager.post(f"{page}link/", sent, follow=True).text
        assert not PasswordLink.objects.exists()


def test_recovery_codes_outlive_a_reload(manager, as_manager):
    page = "/account/two-step/"
    sent = {"code": app_code(as_manager.get(page).context["key"]), "present_password": PASSWORD}
    codes = as_manager.post(page, sent).context["codes"].split()
    assert as_manager.post(page, sent).url == "/account/"
    assert two_step.check(manager, codes[0])

    page = "/account/two-step/codes/"
    sent = form_data(as_manager.get(page).context["form"], present_password=PASSWORD)
    codes = as_manager.post(page, sent).context["codes"].split()
    assert "the latest ones stay valid" in as_manager.post(page, sent, follow=True).text
    assert two_step.check(manager, codes[0])


def test_a_reload_neither_asks_to_revoke_a_token_nor_brings_a_revoked_one_back(manager, as_manager):
    page = "/account/tokens/new/"
    sent = form_data(as_manager.get(page).context["form"], present_password=PASSWORD, name="Bench")
    as_manager.post(page, sent)
    assert "was created already" in as_manager.post(page, sent, follow=True).text
    tokens.revoke(Token.objects.get(), by=manager)
    as_manager.post(page, sent)
    assert not Token.objects.exists()
    assert as_manager.post(page, sent | {"name": "From a second tab"}).context["secret"]


def test_the_trail_is_told_of_a_renewed_password_hash(metrologist):
    metrologist.password = MD5PasswordHasher().encode(PASSWORD, "short")
    metrologist.save()
    signed_in("diego")
    assert "password hash renewed" in actions(metrologist)
