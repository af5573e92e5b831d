import json
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from certificates import issuing
from certificates.models import Certificate
from certificates.review import Review
from lab.audit.models import Event
from lab.refusal import Refusal
from tests import laboratory


def main():
    """Two managers each approve the same three measurements, all at the same moment."""
    clerk = laboratory.found()
    managers = [clerk.manager, laboratory.add_person(clerk.manager, "lucia", "manager")]
    block = laboratory.gauge_block(clerk)
    sessions = [clerk.submit(laboratory.caliper_session(clerk, block=block)) for _ in range(3)]
    attempts = [(session, manager, Review.of(session).digest) for session in sessions for manager in managers]
    start = Barrier(len(attempts))

    def approve(attempt):
        session, manager, seen = attempt
        start.wait()
        try:
            return issuing.approve(session, by=manager, seen=seen).number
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
    }
    print(json.dumps(outcome))
