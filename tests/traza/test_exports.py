import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from lab.documents.tabular import read_sheets
from tests.laboratory import caliper, caliper_session, customer

LISTS = [
    "customers",
    "instruments",
    "standards",
    "measurements",
    "certificates",
    "procedures",
    "studies",
    "scope",
    "people",
    "trail",
]


@pytest.mark.parametrize("name", LISTS)
def test_every_list_exports_the_rows_it_shows(builder, session, as_auditor, blank_pdf, name):
    builder.issue(session)
    shown = as_auditor.get(f"/{name}/").context["page"].total
    for ending in ("csv", "xlsx"):
        assert len(read_sheets(as_auditor.get(f"/{name}/?export={ending}").content)[0].rows) == shown + 1


def test_an_export_follows_the_search_past_the_first_page_and_text_stays_text(builder, as_auditor):
    owner = customer(builder, name="=SUM(A1)")
    for number in range(53):
        caliper(builder, customer=owner, serial=f"00{number}", maker="Other" if number == 52 else "Acme")
    rows = read_sheets(as_auditor.get("/instruments/?q=acme&sort=serial&export=xlsx").content)[0].rows
    assert (len(rows), rows[1][2:4]) == (53, ["000", "=SUM(A1)"])
    assert ",'=SUM(A1)," in as_auditor.get("/instruments/?export=csv").text


def test_a_long_list_is_counted_only_so_far_and_exported_whole(builder, as_auditor, monkeypatch):
    monkeypatch.setattr("lab.lists.exporting.BATCH", 7)
    monkeypatch.setattr("lab.lists.listing.MOST_IN_A_WORKBOOK", 119)
    monkeypatch.setattr("lab.lists.paging.COUNTED", 60)
    owner = customer(builder)
    for number in range(120):
        caliper(builder, customer=owner, serial=f"{number:03}")
    as_auditor.post("/language/", {"language": "es"})
    lines = b"".join(as_auditor.get("/instruments/?export=csv").streaming_content).decode().splitlines()
    assert (len(lines), {line.split(";")[-1] for line in lines[1:]}) == (121, {"En servicio"})
    as_auditor.post("/language/", {"language": "en"})
    assert "export it as CSV" in as_auditor.get("/instruments/?export=xlsx", follow=True).text
    assert "1–50 of more than 60" in as_auditor.get("/instruments/?page=x").text
    last = as_auditor.get("/instruments/?sort=serial&page=99")
    assert ("101–120 of 120" in last.text, last.context["page"].records[-1].serial) == (True, "119")


def test_more_records_take_no_more_queries(builder, session, as_manager, blank_pdf):
    addresses = ["/", "/search/?q=caliper", *(f"/{name}/" for name in LISTS)]

    def queries(address):
        as_manager.get(address)
        with CaptureQueriesContext(connection) as captured:
            as_manager.get(address)
        return len(captured)

    builder.issue(session)
    few = {address: queries(address) for address in addresses}
    builder.issue(caliper_session(builder, block=session.uses.get().standard))
    assert {address: queries(address) for address in addresses} == few
