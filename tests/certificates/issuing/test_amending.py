import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, connection, transaction
from django.test import Client

from certificates.issuing import amending
from certificates.verification.integrity import faults_of
from lab.accounts.models import Role
from lab.equipment import services as equipment
from lab.equipment.models import Customer, Failure, Standard
from lab.measurements import lifecycle
from lab.measurements.models import MeasurementSession
from lab.measurements.report.printed.places import place_of
from lab.refusal import Refusal
from lab.simulations.work import work_once
from tests.certificates.cases import (
    agreed,
    approve,
    configure,
    fresh,
    master_thermometer,
    review_of,
    status,
    thermometer,
)
from tests.laboratory import (
    PARALLELISM,
    READINGS,
    add_person,
    caliper,
    caliper_session,
    comparison,
    customer,
    gauge_block,
    now,
    pdf_text,
)


def test_an_amendment_is_a_new_certificate_that_names_the_original_and_says_what_changed(builder, session):
    original = builder.issue(session)
    draft = amending.amend(original, by=builder.manager, reason="A reading was miscopied.")
    assert status(original) == "valid"
    Customer.objects.update(address="Cuenca")
    builder.type_in(draft, reading=READINGS[:-5] + "99.81")
    amended = builder.issue(draft)

    text = pdf_text(amended.pdf)
    for words in [
        amended.number[:-1] + "2",
        f"amends and replaces certificate {original.number}",
        "Reason: A reading was miscopied.",
        "Customer Talleres Muñoz, Toledo Talleres Muñoz, Cuenca",
        "Error, 100 mm (−0.200 ± 0.012) mm, k = 2.00 (−0.198 ± 0.012) mm, k = 2.00",
    ]:
        assert words in text
    assert (status(original), status(amended)) == ("superseded", "valid")
    assert bytes(fresh(original).pdf) == bytes(original.pdf)
    assert [*faults_of(fresh(original)), *faults_of(fresh(amended))] == []
    assert original.number.encode() in bytes(amended.xml)
    for act in (amending.amend, amending.withdraw):
        with pytest.raises(Refusal, match="has replaced this certificate"):
            act(original, by=builder.manager, reason="Again")


@pytest.mark.usefixtures("blank_pdf")
class TestAfterIssue:
    def test_there_is_one_amendment_at_a_time_and_only_a_manager_opens_it(self, builder, session):
        certificate = builder.issue(session)
        for act in (amending.amend, amending.withdraw):
            with pytest.raises(PermissionDenied):
                act(certificate, by=builder.metrologist, reason="x")
            with pytest.raises(Refusal, match="Say why"):
                act(certificate, by=builder.manager, reason=" ")
        draft = amending.amend(certificate, by=builder.manager, reason="x")
        with pytest.raises(Refusal, match="already amends"):
            amending.amend(certificate, by=builder.manager, reason="y")
        lifecycle.cancel(draft, by=builder.manager, reason="Not needed")
        assert status(certificate) == "valid"
        assert amending.amend(certificate, by=builder.manager, reason="y").amends == session

    def test_a_standard_withdrawn_since_does_not_keep_a_certificate_from_being_amended(
        self, builder, session
    ):
        certificate = builder.issue(session)
        equipment.withdraw(session.uses.get().standard, by=builder.manager, reason="Lost")
        assert (
            builder.issue(amending.amend(certificate, by=builder.manager, reason="Typo")).replaces
            == certificate
        )

    def test_withdrawal_takes_the_due_date_back(self, builder):
        item, block = caliper(builder, interval_months=12), gauge_block(builder)
        first, second = (
            builder.issue(caliper_session(builder, item, block, days_ago=days)) for days in (50, 5)
        )
        amending.withdraw(second, by=builder.manager, reason="Wrong item")
        assert (status(second), fresh(item).calibrated_on) == ("withdrawn", builder.days_ago(50))
        amending.withdraw(first, by=builder.manager, reason="Wrong item")
        assert fresh(item).due_on is None
        builder.issue(amending.amend(second, by=builder.manager, reason="Right item"))
        assert (status(second), fresh(item).calibrated_on) == ("withdrawn", builder.days_ago(5))
        assert list(faults_of(fresh(second))) == []

    def test_a_standards_amended_certificate_takes_the_old_ones_place(self, builder):
        version, working = builder.adopt(comparison("error")), thermometer(builder, "working")
        session = builder.open(working, version, {"master": [master_thermometer(builder)]}, days_ago=20)
        builder.type_in(session, reference="0 50 100", reading="0.1 50.1 100.1")
        original = builder.issue(session)
        job = builder.open(
            caliper(builder, unit="°C"), version, {"master": [working]}, points=[50], days_ago=7
        )
        builder.type_in(job, reference="50.1", reading="50")
        builder.issue(job)

        reworded = builder.issue(amending.amend(original, by=builder.manager, reason="Words"))
        assert list(working.calibrations.filter(void_because="")) == [reworded.calibration]
        assert not Failure.objects.exists()
        draft = amending.amend(reworded, by=builder.manager, reason="Figures")
        builder.type_in(draft, reading="0.1 50.4 100.1")
        builder.issue(draft)
        failure = Failure.objects.get()
        assert (failure.standard, failure.since, failure.until) == (
            working,
            builder.days_ago(7),
            builder.days_ago(7),
        )

    def test_the_public_page_gives_the_status_and_checks_a_copy_and_no_more(self, builder, session):
        certificate, stranger = builder.issue(session), Client(enforce_csrf_checks=True)
        url = f"/verify/{certificate.token}/"

        def checked(content):
            return stranger.post(url, {"file": SimpleUploadedFile("copy.pdf", bytes(content))}).context[
                "matches"
            ]

        assert len(certificate.token) == 32
        assert "neither replaced nor withdrawn" in stranger.get(url).text
        assert [
            checked(certificate.pdf),
            checked(certificate.xml),
            checked(bytes(certificate.pdf) + b" "),
        ] == [True, True, False]
        amended = builder.issue(amending.amend(certificate, by=builder.manager, reason="Secret one"))
        amending.withdraw(amended, by=builder.manager, reason="Secret two")
        superseded, withdrawn = stranger.get(url).text, stranger.get(f"/verify/{amended.token}/").text
        assert ("Superseded" in superseded, amended.number in superseded, "Withdrawn" in withdrawn) == (
            True,
        ) * 3
        for private in ("Muñoz", "caliper", "0.200", "Secret", amended.token):
            assert private not in superseded + withdrawn
        assert stranger.get(f"/verify/{'0' * 32}/").status_code == 404

    @pytest.mark.parametrize("table", ["certificate", "withdrawal", "reliance"])
    def test_the_database_refuses_to_change_what_was_issued(self, builder, session, table):
        amending.withdraw(builder.issue(session), by=builder.manager, reason="x")
        for statement in (f"UPDATE certificates_{table} SET id = id", f"DELETE FROM certificates_{table}"):
            with (
                pytest.raises(DatabaseError, match="written once"),
                transaction.atomic(),
                connection.cursor() as cursor,
            ):
                cursor.execute(statement)


@pytest.mark.usefixtures("blank_pdf")
class TestListOfChanges:
    def changes(self, builder, draft):
        replaced = review_of(builder.submit(draft)).snapshot().replaces
        return {what: (old, new) for what, old, new in replaced.changes}

    def test_it_has_who_agreed_the_rule_the_standards_name_and_the_wording(self, builder):
        item = caliper(builder, customer=customer(builder, **agreed(builder)), tolerance="0.3")
        draft = amending.amend(builder.issue(caliper_session(builder, item)), by=builder.manager, reason="x")
        MeasurementSession.objects.filter(pk=draft.pk).update(agreed_by="Inés", finished_on=draft.measured_on)
        Standard.objects.update(description="Ceramic block")
        configure(builder, wording_en="Our terms apply.")
        changes = self.changes(builder, draft)
        assert list(changes) == ["Wording", "Agreed by", "Standards"]
        assert [text.split(",")[0] for text in changes["Agreed by"]] == ["Pilar", "Inés"]

    def test_a_forgotten_adjustment_adds_the_results_as_left_and_changes_none_as_found(
        self, builder, session
    ):
        draft = amending.amend(builder.issue(session), by=builder.manager, reason="x")
        MeasurementSession.objects.filter(pk=draft.pk).update(adjustment="Zeroed")
        builder.type_in(
            fresh(draft),
            run="left",
            reading=READINGS.replace("99.", "100."),
            parallelism=PARALLELISM,
            play=0.01,
        )
        changes = self.changes(builder, draft)
        assert [what for what in changes if "As left" not in what] == ["Adjustment or repair"]
        assert changes["Error, 100 mm · As left"] == ("", "(0.800 ± 0.012) mm, k = 2.00")

    def test_whoever_only_corrects_words_is_not_said_to_have_measured(self, builder, session):
        other = add_person(builder.manager, "rosa", Role.METROLOGIST)
        certificate = builder.issue(session)
        for _time in range(2):
            draft = lifecycle.submit(amending.amend(certificate, by=builder.manager, reason="x"), by=other)
            while work_once():
                pass
            certificate = approve(draft, builder.manager)
            assert [person.name for person in certificate.snapshot.measured_by] == ["Diego Vega"]
            assert certificate.snapshot.replaces.changes == []

    def test_one_value_in_two_ranges_has_two_names(self, builder):
        version, chosen = builder.adopt(comparison("error")), {"master": [master_thermometer(builder)]}
        points = [{"nominal": 50, "range": top} for top in (60, 150)]
        session = builder.open(caliper(builder, unit="°C"), version, chosen, points=points)
        evaluated = now(session)
        assert [place_of(evaluated.report, status) for status in evaluated.statuses] == [
            "50 °C · Range 60 °C",
            "50 °C · Range 150 °C",
        ]
