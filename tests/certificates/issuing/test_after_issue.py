"""What amending and withdrawing must not change, and what the public page then says."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from certificates.issuing import amending
from lab.accounts.models import Laboratory
from lab.audit import records
from lab.procedures.models import ScopeEntry
from tests.certificates.cases import fresh
from tests.laboratory import caliper, caliper_session

pytestmark = pytest.mark.usefixtures("blank_pdf")


def accredit(builder):
    laboratory = Laboratory.current()
    laboratory.accreditation_body, laboratory.accreditation_number = "ENAC", "1/LC"
    records.save(laboratory, by=builder.manager)


def put_in_scope(builder, cmc):
    entry = ScopeEntry.objects.first() or ScopeEntry(
        quantity="length", unit="mm", range_from="0", range_to="150"
    )
    entry.constant = cmc
    records.save(entry, by=builder.manager)


def amended(builder, certificate):
    return builder.issue(amending.amend(certificate, by=builder.manager, reason="The order was not named."))


@pytest.mark.parametrize("had", ["nothing", "accreditation", "scope"])
def test_an_amendment_gains_no_accreditation_that_the_work_did_not_have(builder, session, had):
    if had == "accreditation":
        accredit(builder)
    if had == "scope":
        put_in_scope(builder, "5 µm")
    original = builder.issue(session)
    accredit(builder)
    put_in_scope(builder, "5 µm")
    amendment = amended(builder, original)
    assert not amendment.snapshot.report.in_scope
    assert b"ENAC" not in bytes(amendment.xml)


def test_an_amendment_keeps_its_accreditation_and_the_cmc_that_held_for_the_work(builder, session):
    accredit(builder)
    put_in_scope(builder, "20 µm")
    original = builder.issue(session)
    put_in_scope(builder, "5 µm")
    report = amended(builder, original).snapshot.report
    assert (report.in_scope, report.evaluations[0].output.reported.U) == (True, "0.020")


def test_withdrawing_gives_back_the_date_that_the_instrument_was_registered_with(builder, as_manager):
    item = caliper(builder, interval_months=12, calibrated_on=builder.days_ago(400))
    certificate = amended(builder, builder.issue(caliper_session(builder, item)))
    assert "Digital caliper" not in as_manager.get("/recalls/").text

    amending.withdraw(certificate, by=builder.manager, reason="Another item was measured")
    assert (fresh(item).calibrated_on, fresh(item).due_on) == (item.calibrated_on, item.due_on)
    assert "Digital caliper" in as_manager.get("/recalls/").text


def test_the_public_page_is_green_only_for_the_file_that_was_issued(builder, session):
    certificate = builder.issue(session)
    url, pdf = f"/verify/{certificate.token}/", bytes(certificate.pdf)
    unchecked = Client().get(url).text
    same, altered = (
        Client().post(url, {"file": SimpleUploadedFile("c.pdf", c)}).text for c in (pdf, pdf + b" ")
    )
    assert ["notice good" in page for page in (unchecked, same, altered)] == [False, True, False]
    assert [">Valid<" in page for page in (unchecked, same, altered)] == [True, True, False]
    assert "Not the file that was issued" in altered


def test_the_public_page_names_the_last_amendment_and_never_one_that_is_withdrawn(builder, session):
    first = builder.issue(session)
    third = amended(builder, amended(builder, first))
    assert f"Certificate {third.number} replaced it on" in Client().get(f"/verify/{first.token}/").text

    amending.withdraw(third, by=builder.manager, reason="Another item was measured")
    page = Client().get(f"/verify/{first.token}/").text
    assert "This calibration has no valid certificate" in page
    assert "Ask the laboratory for that one" not in page
