"""Faults in the middle of real work, over HTTP, on both databases. One server of each bears them all."""

import json
import os
import re
import resource
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from html import unescape
from itertools import count
from pathlib import Path
from urllib.error import HTTPError

import psycopg
import pytest

from tests import disks, servers
from tests.laboratory import PASSWORD, READINGS
from tests.scripts import quick_start
from tests.visitor import Visitor

DRAFT, WAITING = 1, 6
NONE, WHOLE = ("in_review", 0, 0, 0), ("issued", 1, 1, 1)


class Laboratory:
    def __init__(self, kind, folder, stack):
        self.embedded, self.folder, self.port = kind == "sqlite", folder, servers.free_port()
        self.disk, self.mounted = stack.enter_context(disks.small_disk())
        self.environment = servers.clean_environment(self.disk / "data" if self.embedded else folder / "data")
        if not self.embedded:
            self._use_postgresql(stack)
        quick_start.script(self.environment, "faults:fill", WAITING)
        self.waiting, self.typed = count(DRAFT + 1), count(1)
        self.pool = stack.enter_context(ThreadPoolExecutor(2))
        self.start()
        stack.callback(self.kill)
        url = f"http://127.0.0.1:{self.port}"
        self.marta, self.lucia, self.diego = (Visitor(url, n, PASSWORD) for n in ("marta", "lucia", "diego"))
        keys = re.findall(r'data-key="([^"]*)"', self.diego.get(f"/measurements/{DRAFT}/"))
        self.cell = next(unescape(key) for key in keys if json.loads(unescape(key))[0] == "reading")
        self.saved = READINGS.split()[0]

    def _use_postgresql(self, stack):
        server = stack.enter_context(servers.postgresql())
        self.admin = stack.enter_context(
            psycopg.connect(server.url(), password=server.password, autocommit=True)
        )
        (space := self.disk / "tables").mkdir()
        self.disk.chmod(0o755)
        owner = Path(self.admin.execute("SHOW data_directory").fetchone()[0]).stat()
        os.chown(space, owner.st_uid, owner.st_gid)
        self.admin.execute(f"CREATE TABLESPACE small LOCATION '{space}'")
        self.admin.execute("CREATE DATABASE lab TABLESPACE small")
        self.environment |= server.environment() | {"DATABASE_URL": server.url("lab")}

    def start(self):
        log = self.folder / "web.log"
        log.write_text("")
        serving = ("tests.scripts.quick_start:with_django", "tests.scripts.faults:serve")
        self.web = quick_start.start(self.environment, log, *serving, self.port, self.folder)
        servers.wait_for(lambda: "is running" in log.read_text() or not self.web.is_alive(), "the server")
        assert self.web.is_alive(), log.read_text()

    def kill(self):
        self.web.kill()
        self.web.join()

    def connect(self):
        if self.embedded:
            return closing(sqlite3.connect(self.disk / "data/traza.sqlite3", isolation_level=None))
        url, password = self.environment["DATABASE_URL"], self.environment["PGPASSWORD"]
        return psycopg.connect(url, password=password, autocommit=True)

    def rows(self, query):
        with self.connect() as database:
            return database.execute(query).fetchall()

    def outcome(self, session):
        """Its state, its certificates, and the events that tell of an approval and of an issue."""
        own = f"FROM certificates_certificate WHERE session_id = {session}"
        events = "SELECT count(*) FROM audit_event WHERE subject_type ="
        [row] = self.rows(
            f"SELECT state, (SELECT count(*) {own}), "
            f"({events} 'measurements.measurementsession' AND subject_id = {session} "
            "AND action = 'approved'), "
            f"({events} 'certificates.certificate' AND action = 'issued') "
            f"- (SELECT count(*) FROM certificates_certificate WHERE session_id <> {session}) "
            f"FROM measurements_measurementsession WHERE id = {session}"
        )
        return row

    def open_review(self, session, manager):
        """Returns the press of the button, which gives the status and the page that follow."""
        path = f"/measurements/{session}/review/"
        seen = re.search(r'name="seen" value="(\w+)"', manager.get(path))[1]
        return lambda: answer(lambda: manager.post(path, seen=seen, password=PASSWORD))

    def correct_a_reading(self):
        typed = f"99.8{next(self.typed):03}"
        cell = {"key": self.cell, "typed": typed, "was": self.saved, "reason": "Read again. " * 40}
        body = json.dumps({"cells": [cell]}).encode()
        status, text = answer(
            lambda: self.diego.send(f"/measurements/{DRAFT}/cells/", body, "application/json")
        )
        if status == 200:
            assert json.loads(text)["cells"][0]["status"] == "saved"
            self.saved = typed
        return status, json.loads(text).get("error")

    def check_readings(self):
        """The corrected cell holds the last value that was called saved, and the others are as they were."""
        where = f"session_id = {DRAFT} AND name = 'reading'"
        stored = self.rows(f"SELECT typed FROM measurements_reading WHERE {where} ORDER BY repeat")
        assert [typed for (typed,) in stored] == [self.saved, *READINGS.split()[1:]]

    @contextmanager
    def held_at(self, moment, *presses):
        (reached := self.folder / "reached").write_text("")
        (self.folder / moment).touch()
        try:
            answers = [self.pool.submit(press) for press in presses]
            servers.wait_for(lambda: len(reached.read_text()) == len(presses) or answers[0].done(), moment)
            assert not answers[0].done(), answers[0].result()
            yield answers
        finally:
            (self.folder / moment).unlink()


def answer(request):
    try:
        return 200, unescape(request())
    except HTTPError as error:
        return error.code, unescape(error.read().decode())


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def lab(request, tmp_path_factory):
    with ExitStack() as stack:
        laboratory = Laboratory(request.param, tmp_path_factory.mktemp(request.param), stack)
        yield laboratory
        counts = [serial for (serial,) in laboratory.rows("SELECT serial FROM certificates_certificate")]
        assert sorted(counts) == list(range(1, len(counts) + 1))
        verified = quick_start.traza(laboratory.environment, "verify")
        assert (verified.status, f"{len(counts)} checked" in verified.output) == (0, True), verified.output


def shows_certificate(answered):
    status, page = answered
    return status == 200 and "certificate.pdf" in page


def test_a_server_killed_during_an_approval_leaves_one_whole_certificate_or_none(lab):
    session = next(lab.waiting)
    press = lab.open_review(session, lab.marta)
    for moment, expected in [("rendering", NONE), ("in the transaction", NONE), ("committed", WHOLE)]:
        assert lab.correct_a_reading() == (200, None)
        with lab.held_at(moment, press) as [unanswered]:
            lab.kill()
        assert isinstance(unanswered.exception(), OSError)
        lab.start()
        assert lab.outcome(session) == expected, moment
        lab.check_readings()
    assert shows_certificate(press())  # the manager, who never heard back, sends it again
    assert lab.outcome(session) == WHOLE


def test_a_double_click_issues_one_certificate_and_both_clicks_lead_to_it(lab):
    session = next(lab.waiting)
    press = lab.open_review(session, lab.marta)
    with lab.held_at("asking", press, press) as answers:
        assert lab.outcome(session) == NONE
    assert [shows_certificate(answered.result()) for answered in answers] == [True, True]
    assert lab.outcome(session) == WHOLE


def test_of_two_managers_approving_at_once_one_issues_and_the_other_is_told(lab):
    session = next(lab.waiting)
    presses = [lab.open_review(session, manager) for manager in (lab.marta, lab.lucia)]
    with lab.held_at("asking", *presses) as answers:
        assert lab.outcome(session) == NONE
    pages = [answered.result()[1] for answered in answers]
    assert lab.outcome(session) == WHOLE
    [(issuer,)] = lab.rows(
        "SELECT name FROM accounts_user "
        f"WHERE id = (SELECT issued_by_id FROM certificates_certificate WHERE session_id = {session})"
    )
    won, lost = pages if issuer == "Marta Ruiz" else reversed(pages)
    assert ("Approved and issued." in won, "Approved and issued." in lost) == (True, False)
    assert "is now: issued" in lost


@contextmanager
def out_of_reach(lab):
    """PostgreSQL drops its connections and takes no more. SQLite has none to lose, but can be held."""
    if lab.embedded:
        with lab.connect() as other_program:
            other_program.execute("BEGIN IMMEDIATE")
            yield "The database is held by other work."
        return
    lab.admin.execute("ALTER DATABASE lab ALLOW_CONNECTIONS false")
    lab.admin.execute("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = 'lab'")
    try:
        yield "The connection to the database is lost."
    finally:
        lab.admin.execute("ALTER DATABASE lab ALLOW_CONNECTIONS true")


def test_a_lost_database_is_named_and_work_goes_on_when_it_is_back(lab):
    session = next(lab.waiting)
    press = lab.open_review(session, lab.marta)
    with ExitStack() as outage:
        with lab.held_at("rendering" if lab.embedded else "in the transaction", press) as [answered]:
            cause = outage.enter_context(out_of_reach(lab))
        refused_save = lab.correct_a_reading()
        for status, text in (answered.result(), refused_save):
            assert (status, cause in text) == (503, True), text
        assert answer(lambda: lab.diego.get("/healthz"))[0] == (200 if lab.embedded else 503)
    assert lab.outcome(session) == NONE
    lab.check_readings()
    assert lab.correct_a_reading() == (200, None)
    assert shows_certificate(press())
    assert lab.outcome(session) == WHOLE


@contextmanager
def full_file_system(lab):
    if lab.embedded:
        lab.rows("PRAGMA wal_checkpoint(TRUNCATE)")  # or the log has room of its own to write in
    with disks.filled(lab.disk):
        yield "The server's disk is full."


@contextmanager
def no_room_for_anyone(lab):
    """Needs no right to mount: a limit on the size of the server's files, or PostgreSQL's own error."""
    if lab.embedded:
        unlimited = resource.prlimit(lab.web.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(lab.web.pid, resource.RLIMIT_FSIZE, (1, unlimited[1]))
        try:
            yield "The server's disk cannot be written to."
        finally:
            resource.prlimit(lab.web.pid, resource.RLIMIT_FSIZE, unlimited)
        return
    with lab.connect() as database:
        database.execute(
            "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;"
            "CREATE TRIGGER no_room BEFORE INSERT ON audit_event EXECUTE FUNCTION no_room()"
        )
        try:
            yield "The server's disk is full."
        finally:
            database.execute("DROP FUNCTION no_room CASCADE")


def test_a_full_disk_is_named_and_work_goes_on_when_there_is_room(lab):
    for fill in [no_room_for_anyone, full_file_system] if lab.mounted else [no_room_for_anyone]:
        session = next(lab.waiting)
        press = lab.open_review(session, lab.marta)
        with fill(lab) as cause:
            # PostgreSQL goes on for as long as the pages that it already has hold more rows.
            refused_save = next(a for a in (lab.correct_a_reading() for _ in range(300)) if a[0] != 200)
            for status, text in (press(), refused_save):
                assert (status, cause in text) == (503, True), text
            assert lab.saved in lab.diego.get(f"/measurements/{DRAFT}/")
        assert lab.outcome(session) == NONE
        lab.check_readings()
        assert lab.correct_a_reading() == (200, None)
        assert shows_certificate(press())
        assert lab.outcome(session) == WHOLE
