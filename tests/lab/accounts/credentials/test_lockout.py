from django.test import Client

from certificates.models import Certificate
from lab.accounts.models import SignInFailures
from lab.audit.models import Event
from tests.laboratory import PASSWORD, fill_in
from tests.signing_in import actions, attempt, is_in, signed_in


def slip(username, times):
    return [attempt(username, "not the password") for _ in range(times)][-1]


def test_five_slips_lock_one_name_for_a_quarter_of_an_hour_and_nobody_else(metrologist, wait):
    at_the_bench = signed_in("diego")
    assert "do not match" in slip("Diego", 4).text
    assert "Try again in 15 minutes" in slip("diego", 1).text
    assert is_in(signed_in("marta"))  # from the same address
    assert is_in(at_the_bench)
    wait(minutes=14)
    assert "Try again in 1 minute," in attempt("diego").text
    wait(minutes=1)
    signed_in("diego")
    assert actions(metrologist) == ["signed in", *["wrong password"] * 5, "locked out", "signed in"]


def test_the_right_password_starts_the_count_again(builder):
    for _round in range(2):
        slip("diego", 4)
        signed_in("diego")


def test_an_unknown_name_is_treated_alike_and_is_not_kept(builder):
    assert "is locked" in slip(PASSWORD, 5).text  # typed into the wrong box
    assert PASSWORD not in str([*SignInFailures.objects.values(), *Event.objects.values()])


def test_a_manager_sees_the_lock_and_lifts_it(metrologist, as_manager):
    slip("diego", 5)
    assert "Locked" in as_manager.get("/people/").text
    assert "Unlock" in as_manager.get(f"/people/{metrologist.pk}/").text
    as_manager.post(f"/people/{metrologist.pk}/unlock/")
    assert Event.objects.values_list("action", "actor").latest("number") == ("unlocked", "marta")
    signed_in("diego")


def test_wrong_passwords_count_wherever_they_are_typed(builder, session, as_manager):
    review, new = f"/measurements/{builder.submit(session).pk}/review/", "another long phrase"
    for _ in range(3):
        assert "not your password" in fill_in(as_manager, review, password="wrong").text
    fill_in(as_manager, "/password/", present_password="wrong", password=new, password_again=new)
    assert "is locked" in fill_in(as_manager, "/account/tokens/new/", name="x", present_password="wrong").text
    assert "is locked" in fill_in(as_manager, review, password=PASSWORD).text
    assert not Certificate.objects.exists()
    assert "is locked" in attempt("marta", client=Client()).text
