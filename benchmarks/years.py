"""Fills PostgreSQL with years of work: copies of one real calibration, each of which `traza verify` accepts.

Each copy is an instrument, a measurement with its readings, a certificate and ten audit events. Its PDF is a
signed blank page, since a hundred thousand real ones would only measure the disk.
"""

from collections.abc import Iterator
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from certificates.issuing import approval
from certificates.issuing.seals import SEALED_COLUMNS, record_seal, seals
from certificates.models import Certificate, Reliance
from lab.audit import indexes
from lab.audit.models import Event
from lab.audit.rows.playback import played_back
from lab.audit.rows.sealed import tables_of
from lab.audit.rows.upgrading import seal_as_found
from lab.audit.seals import seal_for
from lab.equipment.models import Customer, Instrument
from lab.measurements.entry.audit_replay import cells_of
from lab.measurements.models import MeasurementSession, Reading, StandardUse
from lab.searching import fold
from lab.stored import sha256, to_text
from tests import laboratory

KINDS = (
    "Digital caliper",
    "Outside micrometer",
    "Termómetro de inmersión",
    "Analytical balance",
    "Pressure gauge",
)
CUSTOMERS = 2000
# Copy n has the key FIRST + n in each of its tables.
FIRST = 1000


def _start() -> None:
    from weasyprint import HTML

    blank = HTML(string="").write_pdf()
    approval.render_certificate = lambda snapshot, xml: blank
    builder = laboratory.found()
    builder.issue(laboratory.caliper_session(builder))
    _copy(
        Customer,
        "true",
        1,
        CUSTOMERS,
        name="'Cliente ' || md5(n::text)::char(8)",
        search_text="'cliente ' || md5(n::text)::char(8)",
    )


def _copy(model: Any, which: str, first: int, last: int, *, keyed: bool = True, **changed: str) -> None:
    """The rows `which`, once for each n. Unless `keyed`, the database numbers them."""
    columns = [field.column for field in model._meta.concrete_fields if keyed or not field.primary_key]
    values = {"id": f"{FIRST} + n"} | changed
    quote, table = connection.ops.quote_name, model._meta.db_table
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {table} ({', '.join(map(quote, columns))}) "
            f"SELECT {', '.join(values.get(column, f'one.{quote(column)}') for column in columns)} "
            f"FROM generate_series({first}, {last}) n, (SELECT * FROM {table} WHERE {which}) one ORDER BY n"
        )


def _records(first: int, last: int) -> None:
    key, original = f"{FIRST} + n", f"id < {FIRST}"
    kind, folded = (f"(ARRAY{list(names)})[1 + mod(n, {len(KINDS)})]" for names in (KINDS, map(fold, KINDS)))
    serial, owner = (
        "lpad(mod(n * 7919::bigint, 10000019)::text, 8, '0')",
        f"{FIRST} + 1 + mod(n, {CUSTOMERS})",
    )
    number, words = "'N-' || lpad(n::text, 6, '0')", f"{folded} || ' ' || {serial} || ' t-' || n"
    _copy(
        Instrument, f"{original} AND customer_id > 0", first, last, customer_id=owner, description=kind,
        serial=serial, tag="'T-' || n", search_text=words, due_on="current_date + mod(n, 730) - 100",
    )  # fmt: skip
    _copy(
        MeasurementSession, original, first, last, instrument_id=key, customer_id=owner,
        search_text=f"'m-' || {key}", measured_on="current_date - mod(n, 3650)",
    )  # fmt: skip
    for model in (Reading, StandardUse):
        _copy(model, f"session_id < {FIRST}", first, last, keyed=False, session_id=key)
    _copy(
        Certificate, original, first, last, sequence="1 + n", serial="1 + n", number=number,
        token="md5(n::text)", session_id=key, customer_id=owner, item_name=f"{kind} || ' T-' || n",
        search_text=f"lower({number}) || ' ' || {words}",
    )  # fmt: skip
    _copy(Reliance, f"certificate_id < {FIRST}", first, last, keyed=False, certificate_id=key)


def _events(first: int, last: int) -> Iterator[tuple[object, ...]]:
    certificate = Certificate.objects.get(sequence=1)
    cells, hashes = cells_of(certificate.session.readings.all()), seals(certificate)
    number, previous = Event.objects.order_by("-number").values_list("number", "hash")[0]
    item, session = Instrument._meta.label_lower, MeasurementSession._meta.label_lower
    steps = [(item, action) for action in ("created", "logged", "due date moved", "logged")]
    steps += [(session, action) for action in ("opened", "readings entered", "submitted", "approved")]
    steps += [(Certificate._meta.label_lower, action) for action in ("issued", "downloaded")]
    now = timezone.now()
    copies = Certificate.objects.filter(pk__gte=FIRST + first).values_list("pk", *SEALED_COLUMNS)
    own = {key: [*hashes[:-1], record_seal(values)] for key, *values in copies}

    def rows() -> Iterator[tuple[object, ...]]:
        nonlocal number, previous
        for n in range(first, last + 1):
            names = {item: f"{KINDS[n % len(KINDS)]} T-{n}", session: f"M-{FIRST + n}"}
            for kind, action in steps:
                number, name = number + 1, names.get(kind, f"N-{n:06}")
                told = {"number": number, "previous": previous, "at": now.isoformat(), "actor": "diego"}
                told |= {"actor_name": "Diego Vega", "action": action, "subject_type": kind}
                told |= {"subject_id": FIRST + n, "subject": name, "reason": ""}
                told |= {
                    "changes": own[FIRST + n]
                    if action == "issued"
                    else [("status", "received", "in_service")]
                }
                text = to_text(told | ({"cells": cells} if action == "readings entered" else {}))
                previous, words = sha256(text), f"diego vega {action} {name.lower()}"
                yield number, now, "diego", action, kind, FIRST + n, words, text, previous, seal_for(previous)

    return rows()


def main(size: int) -> None:
    """Add copies until there are `size` certificates."""
    if not Certificate.objects.exists():
        _start()
    first, last = Certificate.objects.count(), size - 1
    with transaction.atomic(), connection.cursor() as cursor:
        # Building an index once is far quicker than adding to it a million times.
        cursor.execute("SELECT indexname FROM pg_indexes WHERE indexname ~ '_trigrams$'")
        for (index,) in cursor.fetchall():
            cursor.execute(f"DROP INDEX {index}")
        cursor.execute("SET LOCAL session_replication_role = replica")  # nor are the keys checked one by one
        _records(first, last)
        events = _events(first, last)
        columns = "number, at, actor, action, subject_type, subject_id, search_text, text, hash, seal"
        with cursor.copy(f"COPY {Event._meta.db_table} ({columns}) FROM STDIN") as copy:
            for event in events:
                copy.write_row(event)
        with played_back() as playback:
            seal_as_found(playback, tables_of())
    indexes.install(using="default")
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
