"""People typing at the same moment, each into a measurement of their own, against a real server."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.request import Request, urlopen

from tests import servers

TOKEN = "t" * 32


def main(step, people=0):
    """In the laboratory's own process: "seat" the people, or "read" what is stored."""
    from django.test import Client

    from lab.accounts.models import User
    from lab.audit import records
    from lab.measurements.models import Reading
    from tests import laboratory
    from traza.verification import verify

    if step == "read":
        stored = Reading.objects.filter(name="reading").values_list("session", "repeat", "typed")
        return print(json.dumps({"stored": sorted(stored), "sound": verify(lambda line: None)}))
    builder, seats = laboratory.found(), []
    version, blocks = laboratory.approved(builder, "caliper"), [laboratory.gauge_block(builder)]
    for number in range(people):
        session = builder.open(laboratory.caliper(builder), version, {"blocks": blocks}, points=[100])
        builder.type_in(session, parallelism=laboratory.PARALLELISM, temperature="20 20", warmer_by=0)
        person = records.save(User(username=f"p{number}", name=f"P {number}"), by=builder.manager)
        client = Client()
        client.force_login(person)
        seats.append((session.pk, client.cookies["sessionid"].value))
    return print(json.dumps(seats))


def type_at_once(site, people=20, readings=10, pause=0.0):
    """Each saves a reading and asks for the results, as the bench does. Returns how long each save took."""

    def type_in(seat):
        session, key = seat
        headers = {"Cookie": f"sessionid={key}; csrftoken={TOKEN}", "X-CSRFToken": TOKEN}

        def post(page, body):
            request = Request(f"{site.url}/measurements/{session}/{page}/", body, headers)
            with urlopen(request, timeout=120) as response:
                assert response.url == request.full_url
                return response.read()

        typed, times = [], []
        for repeat in range(readings):
            text, start = f"100.{(session + repeat) % 7:02}", time.perf_counter()
            cell = {"key": json.dumps(["reading", "found", "", 1, repeat]), "typed": text, "was": ""}
            [outcome] = json.loads(post("cells", json.dumps({"cells": [cell]}).encode()))["cells"]
            assert outcome["status"] == "saved", outcome
            times.append(time.perf_counter() - start)
            typed.append([session, repeat, text])
            post("results", b"")
            time.sleep(pause)
        return typed, times

    seats = json.loads(servers.python(site.environment, "tests.typists", "seat", people))
    with ThreadPoolExecutor(people) as pool:
        done = list(pool.map(type_in, seats))
    found = json.loads(servers.python(site.environment, "tests.typists", "read"))
    assert found == {"stored": sorted(cell for typed, _times in done for cell in typed), "sound": True}
    assert "Traceback" not in site.web.output()
    return [seconds for _typed, times in done for seconds in times]
