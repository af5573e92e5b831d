"""Looks at a restored laboratory, in its own process."""

import json
import re
from html import unescape

from django.db import connection
from django.test import Client
from weasyprint import HTML

from certificates.issuing import approval, restore_lock
from certificates.models import Certificate, SigningKey, listed
from certificates.review.review import Review
from certificates.signing import keys
from certificates.signing.signature import sign, signed_by
from lab.accounts.models import User
from lab.audit.rows.findings import altered_rows
from lab.measurements.models import MeasurementSession
from lab.quality.mail.smtp import _password
from lab.quality.models import MailSettings
from lab.simulations import jobs
from lab.simulations.work import work_once
from tests.releases.binding import budget_hashes
from tests.releases.contracts import lost_from

RECORD = re.compile(r"/(?!sign-in)[a-z-]+/(\d+/)?")


def main(told):
    """Prints the rows of each table, and the answer of every list and of each record that one links to."""
    with connection.cursor() as cursor:
        rows = {}
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT count(*) FROM {table}")
            [rows[table]] = cursor.fetchone()
    client = Client(HTTP_HOST="localhost")
    client.post("/sign-in/", {"username": "marta", "password": told["passwords"]["marta"]})
    pages, waiting = {}, {"/"}
    while waiting:
        address = waiting.pop()
        response = client.get(address, follow=True)
        pages[address] = 401 if "sign-in" in response.request["PATH_INFO"] else response.status_code
        links = map(unescape, re.findall(r'<a [^>]*href="([^"]*)"', response.getvalue().decode("latin-1")))
        waiting |= {link for link in links if RECORD.fullmatch(link)} - pages.keys()
    headers = {"Authorization": f"Bearer {told['token']}"}
    pages["token"] = Client(HTTP_HOST="localhost").get("/api/v1/certificates", headers=headers).status_code
    key = SigningKey.objects.first()
    signed = sign(HTML(string="").write_pdf(), key, reason="The sealed key still opens")
    secrets = [signed_by(signed, key), _password(MailSettings.objects.get())]
    found = {"rows": rows, "pages": pages, "secrets": secrets, "budgets": budget_hashes()}
    found["lost from snapshots"] = [
        f"{certificate.number} {place}"
        for certificate in Certificate.objects.all()
        for place in lost_from(json.loads(certificate.snapshot_text), certificate.snapshot.to_data())
    ]
    found["approved"] = list(_approve_what_waits())
    found["altered"] = list(altered_rows())
    User.objects.filter(username="ada").update(role="manager")
    found["altered by hand"] = list(altered_rows())
    print(json.dumps(found))


def _approve_what_waits():
    manager = User.objects.get(username="marta")
    restore_lock.confirm(listed().first().number, by=manager)
    if keys.fault_of(SigningKey.objects.first()):  # one day it runs out
        keys.generate_key(by=manager)
    for session in MeasurementSession.objects.filter(state="in_review"):
        # As its page does: another version runs Monte Carlo for itself.
        jobs.keep_running(session.job_owner, Review.of(session).evaluated.budgets)
        while work_once():
            pass
        seen = Review.of(session).digest
        yield approval.approve(session, by=manager, seen=seen, acknowledgement="Slight").sequence
