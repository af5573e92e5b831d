"""The date of an agreement belongs to the terms that were agreed then."""

import pytest

from lab.equipment.models import Customer
from tests.laboratory import caliper_session, customer, fill_in, form_data

CHANGES = [{"decision_rule": "simple"}, {"guard": "0,5"}, {"due_date_agreed": True}]


@pytest.fixture
def terms(builder):
    return {"decision_rule": "guard_band", "agreed_by": "Pilar", "agreed_on": builder.days_ago(400)}


@pytest.mark.parametrize("change", CHANGES)
def test_new_terms_of_a_customer_need_their_own_date(builder, as_metrologist, terms, change):
    url = f"/customers/{customer(builder, **terms).pk}/edit/"
    refused = fill_in(as_metrologist, url, **change)
    assert "date of the old terms" in refused.context["form"].errors["agreed_on"][0]
    assert Customer.objects.values_list("decision_rule", "guard", "due_date_agreed").get() == (
        "guard_band",
        "1",
        False,
    )
    as_metrologist.post(url, form_data(refused.context["form"], agreed_on=builder.days_ago(2)))
    assert Customer.objects.get().agreed_on == builder.days_ago(2)


def test_a_slip_in_the_terms_is_corrected_under_the_same_date(builder, as_metrologist, terms):
    url = f"/customers/{customer(builder, **terms).pk}/edit/"
    assert "were agreed on" not in as_metrologist.get(url).text
    refused = fill_in(as_metrologist, url, decision_rule="simple")
    assert "The new terms were agreed on" in refused.text
    assert refused.text.count('name="agreed_that_day"') == 1
    as_metrologist.post(url, form_data(refused.context["form"], agreed_that_day="on"))
    assert Customer.objects.values_list("decision_rule", "agreed_on").get() == ("simple", terms["agreed_on"])


@pytest.mark.parametrize("change", [{"telephone": "1"}, {"guard": "1.0"}, {"decision_rule": ""}])
def test_what_promises_nothing_new_keeps_the_date(builder, as_metrologist, terms, change):
    assert (
        fill_in(as_metrologist, f"/customers/{customer(builder, **terms).pk}/edit/", **change).status_code
        == 302
    )
    assert Customer.objects.get().agreed_on == terms["agreed_on"]


def test_terms_are_not_agreed_in_the_future(builder, as_metrologist, terms):
    refused = fill_in(
        as_metrologist, f"/customers/{customer(builder, **terms).pk}/edit/", agreed_on=builder.days_ago(-1)
    )
    assert refused.context["form"].errors == {"agreed_on": ["This date is in the future."]}


def test_a_measurements_own_terms_need_their_date_too(builder, as_metrologist, api, terms):
    session = caliper_session(builder, **terms)
    refused = fill_in(as_metrologist, f"/measurements/{session.pk}/details/", decision_rule="simple")
    assert "agreed_on" in refused.context["form"].errors

    path, long_ago = f"sessions/{session.pk}", str(terms["agreed_on"])
    assert api("PATCH", path, {"decision_rule": "guard_band", "remarks": "Worn"})["agreed_on"] == long_ago
    assert api("PATCH", path, {"decision_rule": "rss", "agreed_on": long_ago})["agreed_on"] == long_ago
    api("PATCH", path, {"guard": "wide"}, expect=422)
    assert api("PATCH", path, {"decision_rule": "simple"})["agreed_on"] == str(builder.days_ago(0))
