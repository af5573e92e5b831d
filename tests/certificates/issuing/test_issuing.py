import hashlib
from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from certificates.issuing import approval
from certificates.models import Certificate
from lab.accounts.models import Laboratory
from lab.audit import trail
from lab.equipment import services as equipment
from lab.equipment.models import Customer, Instrument
from lab.measurements import lifecycle
from lab.refusal import Refusal
from tests.certificates.cases import approve
from tests.laboratory import PASSWORD, caliper, caliper_session, form_data, gauge_block
from traza.demonstration.builder import LabBuilder

pytestmark = pytest.mark.usefixtures("blank_pdf")


def test_approval_issues_one_numbered_certificate_with_its_hashes(builder, session):
    certificate = builder.issue(session)
    assert certificate.number == f"CAL-{builder.days_ago(0).year}-0001"
    assert hashlib.sha256(bytes(certificate.pdf)).hexdigest() == certificate.pdf_sha256
    assert certificate.snapshot.report.evaluations[0].output.monte_carlo.u == pytest.approx(
        0.006178, rel=0.01
    )
    with pytest.raises(Refusal, match="now: issued"):
        approve(session, builder.manager)


def test_only_a_manager_reviews(builder, session, auditor):
    builder.submit(session)
    for person in (builder.metrologist, auditor):
        with pytest.raises(PermissionDenied):
            approve(session, person)
        with pytest.raises(PermissionDenied):
            lifecycle.return_for_rework(session, by=person, reason="No")


def test_nobody_approves_a_measurement_they_took_part_in_unless_the_laboratory_allows_it(builder, session):
    LabBuilder(builder.manager, builder.manager).type_in(session, warmer_by=0.3)
    builder.submit(session)
    with pytest.raises(Refusal, match="another manager"):
        approve(session, builder.manager)
    Laboratory.objects.update(allows_self_approval=True)
    assert approve(session, builder.manager).snapshot.self_approved
    assert trail.history(session).first().action == "approved by its own author"


def test_approval_waits_for_monte_carlo(builder, session):
    lifecycle.submit(session, by=builder.metrologist)
    with pytest.raises(Refusal, match="still running"):
        approve(session, builder.manager)


def test_approval_applies_to_exactly_what_the_reviewer_saw(builder, session, as_manager):
    builder.submit(session)
    url = f"/measurements/{session.pk}/review/"
    opened = as_manager.get(url).context["form"]
    Customer.objects.update(name="Renamed")
    mistyped = as_manager.post(url, form_data(opened, password="wrong"))
    assert "not your password" in mistyped.text
    assert as_manager.post(url, form_data(opened)).context["form"].errors.keys() == {"password", "__all__"}
    refused = as_manager.post(url, form_data(opened, password=PASSWORD))
    assert "changed after you opened the page" in refused.text
    assert not Certificate.objects.exists()
    as_manager.post(url, form_data(refused.context["form"], password=PASSWORD))
    assert Certificate.objects.get().customer_name == "Renamed"
    assert as_manager.post(url, form_data(opened)).url == Certificate.objects.get().get_absolute_url()


def test_a_budget_that_changed_after_submission_goes_back_to_its_author(builder, session):
    builder.submit(session)
    Instrument.objects.filter(pk=session.instrument_id).update(resolution="0.02")
    with pytest.raises(Refusal, match="has changed since this was submitted"):
        approve(session, builder.manager)


def test_a_standard_withdrawn_while_the_pdf_is_rendered_stops_the_approval(builder, session, monkeypatch):
    builder.submit(session)

    blank = approval.render_certificate

    def render(snapshot, xml):
        equipment.withdraw(session.uses.get().standard, by=builder.metrologist, reason="Dropped")
        return blank(snapshot, xml)

    monkeypatch.setattr(approval, "render_certificate", render)
    with pytest.raises(Refusal, match="withdrawn"):
        approve(session, builder.manager)
    assert not Certificate.objects.exists()


@pytest.mark.parametrize("step", ["render_certificate", "sign", "seals"])
def test_a_failure_on_the_way_uses_no_number(builder, session, monkeypatch, step):
    builder.submit(session)
    with monkeypatch.context() as patch:
        patch.setattr(approval, step, lambda *arguments, **options: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            approve(session, builder.manager)
    assert approve(session, builder.manager).number.endswith("-0001")


def test_an_approval_that_loses_its_number_to_another_is_rendered_again(builder, session, monkeypatch):
    other = builder.submit(caliper_session(builder, block=session.uses.get().standard))
    builder.submit(session)
    blank, rendered = approval.render_certificate, []

    def render(snapshot, xml):
        rendered.append(snapshot.number[-1])
        if len(rendered) == 1:
            approve(other, builder.manager)
        return blank(snapshot, xml)

    monkeypatch.setattr(approval, "render_certificate", render)
    assert approve(session, builder.manager).snapshot.number.endswith("-0002")
    assert rendered == ["1", "1", "2"]


def test_later_changes_to_the_records_change_nothing_issued(builder, session, as_auditor):
    certificate = builder.issue(session)
    Customer.objects.update(name="Renamed")
    points = [{"nominal": 100, "result": "0.05", "U": "0.1", "k": 2}]
    builder.certificate(session.uses.get().standard, "I", "new", 0, meaning="correction", points=points)
    page = as_auditor.get(certificate.get_absolute_url()).text
    assert "Talleres Muñoz" in page
    assert "(−0.200 ± 0.012) mm" in page
    assert as_auditor.get(f"/certificates/{certificate.pk}/certificate.pdf").content == bytes(certificate.pdf)


def due(instrument):
    return Instrument.objects.get(pk=instrument.pk).due_on


def test_only_an_issued_calibration_moves_a_due_date_counted_from_the_day_of_measurement(builder):
    instrument, block = (
        caliper(builder, interval_months=6),
        gauge_block(builder, days_ago=3000, interval_months=240),
    )
    lifecycle.cancel(caliper_session(builder, instrument, block), by=builder.metrologist, reason="Wrong item")
    session = builder.submit(caliper_session(builder, instrument, block, measured_on=date(2025, 8, 31)))
    assert due(instrument) is None
    approve(session, builder.manager)
    assert due(instrument) == date(2026, 2, 28)
    builder.issue(caliper_session(builder, instrument, block, measured_on=date(2025, 1, 10)))
    assert due(instrument) == date(2026, 2, 28)


def test_the_day_is_the_laboratorys(builder, monkeypatch):
    Laboratory.objects.update(time_zone="America/Bogota")
    monkeypatch.setattr(timezone, "now", lambda: datetime(2027, 1, 1, 3, tzinfo=UTC))
    instrument = caliper(builder, interval_months=12)
    certificate = builder.issue(caliper_session(builder, instrument))
    assert (certificate.number, certificate.issued_on) == ("CAL-2026-0001", date(2026, 12, 31))
    assert due(instrument) == date(2027, 12, 31)
