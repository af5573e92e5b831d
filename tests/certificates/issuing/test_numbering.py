from datetime import UTC, date, datetime

import pytest
from django.utils import timezone

from certificates.issuing import numbering
from certificates.review.checks import checks
from lab.equipment.models import Standard
from lab.refusal import Refusal
from tests.certificates.cases import approve, configure, review_of
from tests.laboratory import caliper_session, fill_in, form_data, gauge_block

pytestmark = pytest.mark.usefixtures("blank_pdf")


@pytest.fixture
def issue_on(builder, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: datetime(2026, 12, 30, tzinfo=UTC))
    block = gauge_block(builder, interval_months=60)

    def issue(*day):
        monkeypatch.setattr(timezone, "now", lambda: datetime(*day, 12, tzinfo=UTC))
        return builder.issue(caliper_session(builder, block=block)).number

    return issue


def test_a_pattern_is_filled_in_and_a_count_outgrows_its_digits():
    assert numbering.written("Nº {NNN}/{YY}.{MM}-{YYYY}", 7, date(2027, 3, 9)) == "Nº 007/27.03-2027"
    assert numbering.written("{NN}", 100, date(2027, 3, 9)) == "100"


def test_the_count_starts_where_the_laboratory_is_and_again_each_year(builder, issue_on):
    configure(builder, pattern="{NNNN}/{YY}", yearly_reset=True, next_serial=1520)
    days = [(2026, 12, 30), (2026, 12, 31), (2027, 1, 1), (2027, 1, 2)]
    assert [issue_on(*day) for day in days] == ["1520/26", "1521/26", "0001/27", "0002/27"]
    configure(builder, yearly_reset=False)
    assert issue_on(2028, 1, 1) == "0003/28"


@pytest.mark.parametrize(
    ("yearly_reset", "expected"),
    [(True, "26-40 27-1 26-41 27-2 30-1 27-3"), (False, "26-40 27-41 26-42 27-43 30-44 27-45")],
)
def test_a_clock_that_crosses_new_year_both_ways_repeats_no_number(builder, issue_on, yearly_reset, expected):
    configure(builder, pattern="{YY}-{N}", yearly_reset=yearly_reset, next_serial=40)
    days = [(2026, 12, 31), (2027, 1, 1), (2026, 12, 31), (2027, 1, 2), (2030, 1, 2), (2027, 1, 3)]
    assert [issue_on(*day) for day in days] == expected.split()


def test_the_reviewer_is_told_of_a_clock_that_went_back_and_can_still_approve(builder, issue_on, monkeypatch):
    def about_the_date():
        return [text for c in checks(review_of(session)) if c.title == "Date of issue" for text in c.findings]

    configure(builder, yearly_reset=True)
    issue_on(2027, 1, 2)
    session = builder.submit(caliper_session(builder, block=Standard.objects.get()))
    assert about_the_date() == []
    monkeypatch.setattr(timezone, "now", lambda: datetime(2026, 12, 31, tzinfo=UTC))
    signs = ["before it was measured", "the last certificate is dated", "only years after 2026", "clock"]
    assert [sign in text for sign, text in zip(signs, about_the_date(), strict=True)] == [True] * 4
    assert approve(session, builder.manager).number == "CAL-2026-0001"
    assert issue_on(2027, 1, 2) == "CAL-2027-0002"


def test_a_start_set_for_one_year_is_not_carried_into_the_next(builder, issue_on):
    configure(builder, yearly_reset=True, next_serial=1520)
    assert issue_on(2027, 1, 2) == "CAL-2027-0001"


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("CAL-{YYYY}", "count exactly once"),
        ("{N}{NN}", "count exactly once"),
        ("{year}-{NN}", "Use letters"),
        ("{NNN}", "would repeat"),
    ],
)
def test_a_pattern_that_could_repeat_a_number_is_refused(builder, pattern, cause):
    with pytest.raises(Refusal, match=cause):
        configure(builder, pattern=pattern, yearly_reset=True)


def test_the_count_never_goes_back_and_skips_only_for_a_reason(builder, issue_on):
    configure(builder, pattern="1{N}", next_serial=2)
    assert issue_on(2026, 12, 30) == "12"
    with pytest.raises(Refusal, match="next free one is 3"):
        configure(builder, next_serial=2)
    with pytest.raises(Refusal, match="skips the counts 3 to 9"):
        configure(builder, next_serial=10)
    with pytest.raises(Refusal, match="would be 12, which is taken"):
        configure(builder, pattern="{N}", next_serial=12, reason="Paper")
    configure(builder, next_serial=10, reason="Issued on paper")
    assert issue_on(2026, 12, 30) == "110"


def test_a_settings_form_left_open_during_an_approval_does_not_move_the_count(builder, session, as_manager):
    url = "/laboratory/certificates/"
    fill_in(as_manager, url, next_serial=40)
    opened = form_data(as_manager.get(url).context["form"], paper="letter") | {"initial-next_serial": 40}
    assert builder.issue(session).serial == 40
    assert as_manager.post(url, opened).status_code == 302
    assert as_manager.get(url).context["form"]["next_serial"].value() == 41
