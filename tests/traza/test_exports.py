import pytest

from lab.documents.reading import read_sheets
from tests.laboratory import caliper, customer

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
def test_every_list_exports_the_rows_it_shows(clerk, session, as_auditor, name):
    clerk.issue(session)
    shown = as_auditor.get(f"/{name}/").context["page"].total
    for ending in ("csv", "xlsx"):
        assert len(read_sheets(as_auditor.get(f"/{name}/?export={ending}").content)[0].rows) == shown + 1


def test_an_export_follows_the_search_past_the_first_page_and_text_stays_text(clerk, as_auditor):
    owner = customer(clerk, name="=SUM(A1)")
    for number in range(53):
        caliper(clerk, customer=owner, serial=f"00{number}", maker="Other" if number == 52 else "Acme")
    rows = read_sheets(as_auditor.get("/instruments/?q=acme&sort=serial&export=xlsx").content)[0].rows
    assert (len(rows), rows[1][2:4]) == (53, ["000", "=SUM(A1)"])
    assert ",'=SUM(A1)," in as_auditor.get("/instruments/?export=csv").text
