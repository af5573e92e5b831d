"""Looks at a restored laboratory, in its own process."""

import json
import re
from html import unescape

from django.db import connection
from django.test import Client
from weasyprint import HTML

from certificates.models import SigningKey
from certificates.signing import sign, signed_by
from lab.quality.mail.smtp import _password
from lab.quality.models import MailSettings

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
    print(json.dumps({"rows": rows, "pages": pages, "secrets": secrets}))
