import pytest

from lab.documents.tabular import read_sheets
from lab.equipment.services import move_due_date
from tests.evidence import check_of, checked, only_examples, quality_records
from tests.laboratory import caliper, customer, gauge_block

LISTS = ("checks", "drift", "comparisons", "incidents", "recalls", "methods", "validations", "mail")


@pytest.fixture
def busy(builder, session, monkeypatch):
    builder.submit(session)
    check = check_of(builder, gauge_block(builder, days_ago=350, tag="GB-2"))
    checked(builder, check, 26, "9")
    only_examples(monkeypatch, "gum-h3-thermometer")
    quality_records(builder, check.standard)
    gone = customer(builder, name="Gone", retired=True)
    for days_ago, fields in (
        (370, {}),
        (340, {}),
        (300, {}),
        (370, {"status": "received"}),
        (370, {"customer": gone}),
    ):
        move_due_date(
            caliper(builder, interval_months=12, **fields), builder.days_ago(days_ago), by=builder.manager
        )


def test_the_manager_sees_all_that_waits_and_each_count_is_its_lists(busy, as_manager, as_metrologist):
    tallies = as_manager.get("/").context["tallies"]
    assert {tally.title: tally.count for tally in tallies} == {
        "Waiting for review": 1,
        "Open impact reviews": 1,
        "System failures": 1,
        "Standards due": 1,
        "Checks due": 1,
        "Due for recall": 2,
    }
    for tally in tallies:
        assert as_manager.get(tally.url).context["page"].total == tally.count, tally.url
    panels = as_metrologist.get("/").context["panels"]
    assert [panel.title for panel in panels] == [
        "My drafts",
        "Standards due",
        "Checks due",
        "Latest certificates",
    ]


def test_an_auditor_searches_sorts_and_exports_every_list(busy, as_auditor):
    for name in LISTS:
        page = as_auditor.get(f"/{name}/").context
        count = page["page"].total
        assert len(read_sheets(as_auditor.get(f"/{name}/?export=xlsx").content)[0].rows) == count + 1
        assert as_auditor.get(f"/{name}/?q=nothing+like+this").context["page"].total == 0
        for url in filter(None, (head.sort_url for head in page["table"].heads)):
            assert as_auditor.get(f"/{name}/{url}").context["page"].total == count
