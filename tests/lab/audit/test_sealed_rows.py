"""`traza verify` compares every record with the trail."""

from types import SimpleNamespace

import pytest
from django.apps import apps
from django.contrib.auth.hashers import make_password
from django.db import connection, transaction

from certificates.models import CertificateSettings
from lab.accounts.credentials import tokens
from lab.accounts.models import Laboratory, Token, User
from lab.accounts.services import save_person
from lab.audit import trail
from lab.audit.models import Event
from lab.audit.rows import sealed, upgrading
from lab.documents.models import StoredFile
from lab.equipment.models import Calibration, Customer, Instrument, Standard
from lab.equipment.services import delete, save_customer, save_instrument
from lab.measurements.entry import readings
from lab.measurements.importing.services import keep_original
from lab.measurements.models import MeasurementSession, Original, Reading, StandardUse, Submission
from lab.procedures.binding.cells import Slot
from lab.procedures.models import Procedure, ScopeEntry, Version
from lab.procedures.services import save_scope_entry
from lab.stored import sha256
from tests.certificates.cases import configure
from tests.laboratory import PASSWORD, caliper, customer
from tests.meddling import mismatches, no_triggers  # noqa: F401


def replace_in(model, column, old, new):
    with connection.cursor() as cursor:
        cursor.execute(f"UPDATE {model._meta.db_table} SET {column} = replace({column}, %s, %s)", [old, new])


def change(model, **values):
    return lambda: model.objects.filter(pk=model.objects.latest("pk").pk).update(**values)


def test_an_edit_of_any_record_is_named(builder, session, auditor):
    keep_original(session, "log.csv", b"99.80\n", by=builder.metrologist)
    line = ScopeEntry(quantity="length", unit="mm", range_from="0", range_to="150", constant="10 µm")
    save_scope_entry(line, by=builder.manager)
    configure(builder, pattern="C-{NNN}")
    builder.submit(session)
    forged = {"person": builder.manager, "digest": "0" * 64, "created_on": "2026-01-01"}
    edits = [
        (change(StoredFile, content=b"100\n", sha256=sha256(b"100\n")), "'sha256' is not what the trail has"),
        (lambda: Original.objects.all().delete(), "was removed"),
        (lambda: replace_in(Calibration, "stored_results", "97", "9"), "L-17"),
        (change(Standard, drift_limit="3 nm"), "is '3 nm', and the trail has '30 nm'"),
        (change(Instrument, tolerance="0.5"), "'tolerance' is '0.5', and the trail has ''"),
        (lambda: replace_in(Version, "stored_definition", "100000", "100001"), "'definition' is not what"),
        (change(Version, state="retired"), "is 'retired', and the trail has 'approved'"),
        (lambda: Procedure.objects.get().authorised.add(auditor), "procedure_authorised was inserted"),
        (change(User, role="manager"), "'role' is 'manager', and the trail has 'metrologist'"),
        (change(User, password=make_password("known")), "'password' is not what the trail has"),
        (lambda: Token.objects.create(name="Mine", **forged), "('Mine') was inserted"),
        (change(ScopeEntry, constant="1 µm"), "is '1 µm', and the trail has '10 µm'"),
        (lambda: ScopeEntry.objects.all().delete(), "was removed: quantity 'length', unit 'mm'"),
        (change(Laboratory, allows_self_approval=True), "own measurements' is '1', and the trail has '0'"),
        (change(CertificateSettings, start_at=7), "is '7', and the trail has '1'"),
        (change(MeasurementSession, state="draft"), "is 'draft', and the trail has 'in_review'"),
        (lambda: session.measurers.clear(), "measurers was removed"),
        (lambda: StandardUse.objects.all().delete(), "was removed"),
        (lambda: replace_in(Submission, "stored_report", "99.8", "99.9"), "'stored report' is not what"),
    ]
    assert mismatches() == []
    for edit, words in edits:
        with transaction.atomic():
            edit()
            assert [words in line for line in mismatches()] == [True], (words, mismatches())
            transaction.set_rollback(True)


def test_honest_work_on_a_forged_record_does_not_make_it_pass(builder):
    item = caliper(builder, tolerance="0.03")
    Instrument.objects.update(tolerance="0.3")
    item.refresh_from_db()
    item.maker = "Norte"
    item = save_instrument(item, by=builder.manager)
    assert [line.partition(": ")[2] for line in mismatches()] == [
        "the field 'tolerance' is '0.3', and the trail has '0.03'."
    ]
    item.tolerance = "0.2"
    save_instrument(item, by=builder.manager)
    [line] = mismatches()
    last = Event.objects.count()
    assert line.endswith(f"before event {last}: the field 'tolerance' was '0.3', and the trail has '0.03'.")


def test_nor_does_excluding_a_forged_reading_and_counting_it_again(builder, session):
    Reading.objects.filter(name="reading", repeat=1).update(value="100.00")
    for reason in ("Dirt", ""):
        readings.exclude(session, Slot("reading", "found", "", 1, 1), by=builder.metrologist, reason=reason)
    [line] = mismatches()
    assert f"before event {Event.objects.count() - 1}: value was '100.00'" in line


def test_what_is_undone_or_deleted_raises_no_alarm(builder):
    with transaction.atomic():
        kept = Customer.objects.create(name="Kept")
        with transaction.atomic():
            customer(builder, name="Undone")  # its event told of both
            transaction.set_rollback(True)
        trail.record(kept, "created", by=builder.manager)
    delete(customer(builder, name="Deleted"), by=builder.manager)
    assert mismatches() == []


def test_signing_in_raises_no_alarm_when_django_hashes_the_password_anew(builder, client, settings):
    settings.PASSWORD_HASHERS = [
        "django.contrib.auth.hashers.ScryptPasswordHasher",
        *settings.PASSWORD_HASHERS,
    ]
    client.post("/sign-in/", {"username": "diego", "password": PASSWORD})
    assert User.objects.get(username="diego").password.startswith("scrypt")
    assert (client.get("/").status_code, mismatches()) == (200, [])


def test_no_secret_reaches_the_trail(builder):
    person = save_person(User(username="eva", name="Eva"), by=builder.manager, password=PASSWORD)
    token = tokens.create(person, "Bench PC")
    text = "".join(Event.objects.values_list("text", flat=True))
    assert [secret for secret in (PASSWORD, person.password, token, sha256(token)) if secret in text] == []


def test_a_write_outside_a_transaction_is_refused(db, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(transaction.get_connection(), "in_atomic_block", False)
        with pytest.raises(transaction.TransactionManagementError, match="sealed"):
            Customer.objects.create(name="Untold")


def test_the_guard_of_these_tests_notices_a_service_that_tells_the_trail_nothing(builder, seal_guard):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(trail, "record", lambda *arguments, **options: None)
        unrecorded = customer(builder)
    customer(builder, name="Told")
    assert [(found.table, found.key) for found in seal_guard.unrecorded()] == [
        ("equipment_customer", unrecorded.pk)
    ]
    Customer.objects.filter(pk=unrecorded.pk).delete()


def test_what_is_left_open_exists_and_every_sealed_table_has_a_number_for_its_key():
    columns = {m._meta.db_table: {f.column for f in m._meta.fields} for m in apps.get_models()}
    assert sealed.OPEN_TABLES - columns.keys() == set()
    assert [table for table, names in sealed.OPEN_COLUMNS.items() if names - columns[table]] == []
    assert {table.kinds[column] for table in sealed.tables_of() for column in table.key} <= {
        "AutoField",
        "BigAutoField",
    }


def test_the_form_of_a_mark_is_frozen():
    values = [None, 7, -0.0, 2.5, "µ" * 30, "a" * 31, b"abc"]
    # The hashes are those of sha256sum.
    hashes = ["#61c60b487d1a921e0bcc9bf853dda0fb", "#ba7816bf8f01cfea414140de5dae2223"]
    assert list(map(sealed.mark_of, values)) == ["", "7", "0", "2.5", "µ" * 30, *hashes]


def migrate(work):
    """Between the two signals that Django sends around migrations."""
    plan = [(SimpleNamespace(app_label="equipment", name="0099_later"), False)]
    upgrading.keep_differences(apps=apps, plan=plan)
    work()
    upgrading.seal_changes(apps=apps, plan=plan)


def test_a_migration_may_add_a_column_and_rewrite_rows_and_hides_no_forgery(request, db):
    with pytest.MonkeyPatch.context() as earlier:  # a version whose customers have no address
        earlier.setitem(sealed.OPEN_COLUMNS, "equipment_customer", {"address"})
        sealed.table_of.cache_clear()
        request.addfinalizer(sealed.table_of.cache_clear)
        builder = request.getfixturevalue("builder")
        first, _second = customer(builder, name="a"), customer(builder, name="b")
    sealed.table_of.cache_clear()

    def rewrite():
        Customer.objects.update(address="León")
        replace_in(Customer, "name", "a", "A")

    migrate(rewrite)
    first.refresh_from_db()
    first.address = "Lugo"
    save_customer(first, by=builder.manager)
    assert mismatches() == []

    Customer.objects.filter(name="b").update(address="Soria")
    assert "is 'Soria', and the trail has 'León'" in mismatches()[0]
    migrate(lambda: None)
    [line] = mismatches()
    assert "was 'Soria', and the trail has 'León'" in line


def test_rows_that_a_migration_puts_in_a_new_database_are_sealed_by_the_first_event(request, db):
    Customer.objects.bulk_create([Customer(name="Seeded")])
    request.getfixturevalue("builder")
    assert mismatches() == []
    Customer.objects.update(name="Other")
    assert "the trail has 'Seeded'" in mismatches()[0]


def test_an_emptied_trail_vouches_for_nothing(builder):
    Event.objects.all().delete()
    assert "does not vouch" in mismatches()[0]
