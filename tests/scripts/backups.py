"""What tests/traza/backups/test_backups.py does inside a laboratory's own process."""

import hashlib
import json
import threading
from importlib import import_module
from pathlib import Path

from django.db import DatabaseError, connection, transaction

from certificates.issuing import approval, restore_lock
from certificates.models import Certificate
from certificates.review.review import Review
from lab.accounts.models import User
from lab.audit import records
from lab.audit.models import Event
from lab.documents.files import store
from lab.equipment.models import Customer
from lab.measurements.models import MeasurementSession, State
from lab.refusal import Refusal
from tests import laboratory
from traza import cli
from traza.backups.writing import Backup
from traza.demonstration.builder import LabBuilder
from traza.installation import schema, startup


def start_up():
    with startup.ready_to_serve():
        pass


def fill():
    """One certificate, one measurement in review, and a deleted customer who had the highest key."""
    start_up()
    builder = laboratory.found()
    block = laboratory.gauge_block(builder)
    builder.issue(laboratory.caliper_session(builder, block=block))
    builder.submit(laboratory.caliper_session(builder, block=block))
    with transaction.atomic():  # so that the next event seals the file
        store("every byte", bytes(range(256)) * 5000)
        records.delete(laboratory.customer(builder, name="Gone"), by=builder.manager)


def contents():
    print(json.dumps(_contents()))


def after_restoring(file):
    found = {"contents": _contents(), "work": _carry_on(), "verify": cli.main(["verify"])}
    found["customers"] = _back_up_while_working(file)
    _break_off_a_backup()
    print(json.dumps(found))


def _contents():
    """A digest of each row of each table, as Django reads it."""
    found = dict.fromkeys(connection.introspection.table_names())
    for model in schema.state_after(schema.applied()).apps.get_models(include_auto_created=True):
        rows = model._base_manager.order_by("pk").values_list()
        found[model._meta.db_table] = [hashlib.sha256(repr(row).encode()).hexdigest() for row in rows]
    return found


def notes():
    """Whether every kind of value came through, and what the later migrations made of the rows."""
    values = import_module("tests.scripts.versions.first.0001_notes").VALUES
    full, empty = (
        schema.state_after(schema.applied()).apps.get_model("versions", "Note").objects.order_by("pk")
    )
    assert {name: getattr(full, name) for name in values} == {name: v for name, (_f, v) in values.items()}
    assert {getattr(empty, name) for name in values} == {None}
    print(full.words, full.pages, full.by.username)


def _carry_on():
    manager = User.objects.get(username="marta")
    session = MeasurementSession.objects.get(state=State.IN_REVIEW)
    found = {"refused": []}

    def approve():
        return approval.approve(session, by=manager, seen=Review.of(session).digest)

    try:
        approve()
    except Refusal as refusal:
        found["held"] = str(refusal)
    restore_lock.confirm(Certificate.objects.get().number[:-4] + "0007", by=manager)
    found["count"] = approve().serial
    found["customer"] = laboratory.customer(LabBuilder(manager, manager), name="New").pk
    for change in (lambda: Event.objects.update(actor="x"), lambda: Certificate.objects.update(verdict="")):
        try:
            with transaction.atomic():
                change()
        except DatabaseError as error:
            found["refused"].append("written once" in str(error))
    return found


def _back_up_while_working(file):
    """Someone else adds a customer after each piece. A backup that held a lock would stop them."""
    manager, before = User.objects.get(username="marta"), Customer.objects.count()

    def work():
        laboratory.customer(LabBuilder(manager, manager), name=f"Meanwhile {Customer.objects.count()}")
        connection.close()

    with Path(file).open("wb") as stream:
        for number, piece in enumerate(Backup().pieces()):
            stream.write(piece)
            if number < 10:
                (other := threading.Thread(target=work, daemon=True)).start()
                other.join(20)
    return before, Customer.objects.count()


def _break_off_a_backup():
    """As a download does that is cancelled in the middle of a table."""
    backup = Backup()
    pieces = backup.pieces()
    while backup.size < 20_000:
        next(pieces)
    pieces.close()
    manager = User.objects.get(username="marta")
    laboratory.customer(LabBuilder(manager, manager), name="Afterwards")
    connection.close()
    assert Customer.objects.filter(name="Afterwards").exists()
