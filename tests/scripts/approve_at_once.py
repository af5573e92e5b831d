import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from threading import Barrier

from django.core.management import call_command
from django.db import DatabaseError, connection

from certificates.issuing import approval
from certificates.models import Certificate
from certificates.review.review import Review
from lab.audit.models import Event
from lab.refusal import Refusal
from tests import laboratory


def refuses_after_a_migration():
    """SQLite rebuilds a table to alter a column, and drops its triggers."""
    field = Certificate._meta.get_field("customer_name")
    changed = field.clone()
    changed.null, changed.model = True, Certificate
    changed.set_attributes_from_name("customer_name")
    with connection.schema_editor() as editor:
        editor.alter_field(Certificate, field, changed)
    call_command("migrate", verbosity=0)
    try:
        Certificate.objects.update(pdf=b"")
    except DatabaseError as error:
        return "written once" in str(error)
    return False


def main():
    """Two managers each approve the same three measurements, all at the same moment."""
    builder = laboratory.found()
    managers = [builder.manager, laboratory.add_person(builder.manager, "lucia", "manager")]
    block = laboratory.gauge_block(builder)
    sessions = [builder.submit(laboratory.caliper_session(builder, block=block)) for _ in range(3)]
    approval._ONE_AT_A_TIME = nullcontext()  # as between processes, the database alone keeps order
    attempts = [(session, manager, Review.of(session).digest) for session in sessions for manager in managers]
    start = Barrier(len(attempts))

    def approve(attempt):
        session, manager, seen = attempt
        start.wait()
        try:
            return approval.approve(session, by=manager, seen=seen).number
        except Refusal:
            return None

    with ThreadPoolExecutor(len(attempts)) as pool:
        numbers = [number for number in pool.map(approve, attempts) if number]
    events = list(Event.objects.order_by("number"))
    outcome = {
        "numbers": sorted(number[-4:] for number in numbers),
        "printed": [c.number in laboratory.pdf_text(c.pdf) for c in Certificate.objects.all()],
        "one_chain": [event.content["previous"] for event in events[1:]]
        == [event.hash for event in events[:-1]],
        "written_once": refuses_after_a_migration(),
    }
    print(json.dumps(outcome))
