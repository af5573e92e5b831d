"""Every route, walked as a stranger and as each role."""

import re

import pytest
from django.apps import apps
from django.test import Client
from django.urls import get_resolver

from lab.equipment.models import Study
from lab.equipment.services import save_study
from lab.measurements.importing.services import keep_original
from lab.procedures import services as procedures
from lab.procedures.models import ScopeEntry
from tests.laboratory import built_in, caliper_session

PUBLIC = {"/healthz", "/sign-in/", "/setup/x/"}


def routes(patterns=None, prefix="/"):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if hasattr(pattern, "url_patterns"):
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))
        else:
            yield prefix + str(pattern.pattern)


@pytest.fixture
def addresses(clerk, session):
    """Each route, filled in with every record that it can be about."""
    block, by = session.uses.get().standard, clerk.manager
    others = [caliper_session(clerk, session.instrument, block) for _ in range(2)]
    clerk.issue(others[0])
    clerk.submit(others[1])
    procedures.draft(built_in("caliper"), by=by)
    procedures.save_scope_entry(
        ScopeEntry(quantity="mass", unit="g", range_from="0", range_to="1", constant="1"), by=by
    )
    readings = [{"group": group, "reading": reading} for group, reading in zip("AABB", "1235", strict=True)]
    save_study(Study(code="s", title="Study", made_on=clerk.days_ago(0), unit="mm", readings=readings), by=by)
    keep_original(session, "readings.csv", b"99.81\n99.80\n", by=by)
    models = {
        model._meta.verbose_name_plural.replace("studys", "studies"): model for model in apps.get_models()
    }
    renamed = {
        "measurements": "measurement sessions",
        "people": "users",
        "files": "stored files",
        "scope": "scope entrys",
    }
    found = []
    for route in routes():
        kind = route.split("/")[1]
        model = models.get(renamed.get(kind, kind))
        keys = model.objects.values_list("pk", flat=True) if model and "<int:pk>" in route else [1]
        route = re.sub(r"<int:(version|other|original)>", str(session.version_id), route).replace(
            "<slug:code>", "balance"
        )
        found += [re.sub(r"<[^>]+>", "x", route.replace("<int:pk>", str(key))) for key in keys]
    return [address for address in found if address != "/sign-out/"]


def everything():
    kept = [model for model in apps.get_models() if model._meta.app_label != "sessions"]
    return {model: list(model.objects.order_by("pk").values_list()) for model in kept}


def test_a_stranger_is_sent_to_sign_in_from_everywhere_but_the_public_routes(addresses):
    stranger = Client()
    for address in set(addresses) - PUBLIC:
        for response in (stranger.get(address), stranger.post(address)):
            assert response.status_code == 302, address
            assert response.url.startswith("/sign-in/"), address


def test_an_auditor_can_change_nothing(addresses, as_auditor):
    before = everything()
    data = {"reason": "x", "name": "x", "address": "x", "guard": "1", "opened_at": "1", "seen": "x"}
    # A download is the one thing of an auditor's that is recorded.
    for address in [address for address in addresses if not address.endswith("/certificate.pdf")]:
        assert as_auditor.post(address, data).status_code < 500, address
    assert everything() == before


@pytest.mark.parametrize("role", ["as_manager", "as_metrologist", "as_auditor"])
def test_every_page_opens_and_links_only_to_what_the_role_may_open(addresses, request, role):
    client, links = request.getfixturevalue(role), set()
    for address in addresses:
        response = client.get(address)
        assert response.status_code in (200, 302, 403, 404, 405), address
        if response.status_code == 200 and response["Content-Type"].startswith("text/html"):
            links |= set(re.findall(r'<a [^>]*href="(/[^"]*)"', response.text))
    assert len(links) > 30
    for link in links - {link for link in links if "sort=" in link}:
        assert client.get(link.replace("&amp;", "&"), follow=True).status_code == 200, link


def test_a_metrologist_cannot_open_a_managers_pages(addresses, as_metrologist):
    managers = (
        r"/(review|return|retire|void|reinstate|authorised)/|^/laboratory/|^/(people|scope)/.*(new|edit)/"
    )
    refused = {address for address in addresses if as_metrologist.get(address).status_code == 403}
    assert refused == {address for address in addresses if re.search(managers, address)}
