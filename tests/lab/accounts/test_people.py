import pytest
from django.test import Client

from lab.accounts import services
from lab.accounts.models import User
from tests.laboratory import PASSWORD, fill_in

FOUNDING = {"laboratory": "Lab", "address": "León", "name": "Marta", "username": "Marta"}


@pytest.mark.django_db
def test_the_setup_link_creates_the_first_manager_once():
    link, client = f"/setup/{services.setup_token()}/", Client()
    assert client.get("/setup/guess/").status_code == 404
    assert "differ" in fill_in(client, link, **FOUNDING, password=PASSWORD, password_again="other").text
    fill_in(client, link, **FOUNDING, password=PASSWORD, password_again=PASSWORD)
    assert User.objects.values_list("username", "role").get() == ("marta", "manager")
    assert "To your first certificate" in client.get("/").text
    assert Client().get(link).status_code == 404


def test_a_user_name_ignores_case(builder):
    assert Client().post("/sign-in/", {"username": "Diego", "password": PASSWORD}).status_code == 302
    assert "do not match" in Client().post("/sign-in/", {"username": "diego", "password": "wrong"}).text


def test_an_auditors_last_day_ends_an_open_sign_in(builder, auditor, as_auditor, as_manager):
    fill_in(as_manager, f"/people/{auditor.pk}/edit/", access_ends_on=builder.days_ago(0))
    assert as_auditor.get("/").status_code == 200
    fill_in(as_manager, f"/people/{auditor.pk}/edit/", access_ends_on=builder.days_ago(1))
    assert as_auditor.get("/").url.startswith("/sign-in/")


def test_the_last_manager_cannot_lock_the_laboratory_out(manager, as_manager):
    assert "needs one manager" in fill_in(as_manager, f"/people/{manager.pk}/edit/", role="auditor").text
    assert User.objects.get(pk=manager.pk).role == "manager"


def test_a_person_changes_their_own_password_and_stays_signed_in(as_auditor):
    new = "another long phrase"
    fill_in(as_auditor, "/password/", present_password=PASSWORD, password=new, password_again=new)
    assert User.objects.get(username="ada").check_password(new)
    assert as_auditor.get("/").status_code == 200


def test_an_open_sign_in_alone_gives_nobody_a_managers_access(as_manager, manager, metrologist):
    another = {"new_password": "another long phrase"}
    for url, changes in [
        (f"/people/{manager.pk}/edit/", another),
        (f"/people/{metrologist.pk}/edit/", {"role": "manager"}),
        ("/people/new/", {"name": "Eva", "username": "eva", "role": "manager"}),
    ]:
        assert list(fill_in(as_manager, url, **changes).context["form"].errors) == ["present_password"]
    link = f"/people/{manager.pk}/link/"
    assert "not your password" in as_manager.post(link, {"present_password": "guess"}, follow=True).text
    assert "/welcome/" in as_manager.post(link, {"present_password": PASSWORD}).text
    assert fill_in(as_manager, f"/people/{manager.pk}/edit/", job_title="Head").url
    fill_in(as_manager, f"/people/{metrologist.pk}/edit/", role="manager", present_password=PASSWORD)
    assert User.objects.filter(role="manager").count() == 2
