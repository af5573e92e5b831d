"""A laboratory with work waiting, and its server, which can be held still in the middle of an approval."""

import time
from contextlib import nullcontext
from pathlib import Path

from django.conf import settings

from certificates.issuing import approval
from lab.simulations import local
from tests import laboratory
from traza import cli
from traza.installation import startup


def fill(waiting):
    """M-1 is a draft with its readings; those after it are in review."""
    with startup.ready_to_serve():
        builder = laboratory.found()
    laboratory.add_person(builder.manager, "lucia", "manager")
    block = laboratory.gauge_block(builder)
    laboratory.caliper_session(builder, block=block)
    for _ in range(waiting):
        builder.submit(laboratory.caliper_session(builder, block=block))


def serve(port, signals):
    """After each of these steps it waits for as long as a file of that name is in the folder `signals`."""

    def pausing(moment, step):
        def paused(*arguments, **options):
            result = step(*arguments, **options)
            if Path(signals, moment).exists():
                with Path(signals, "reached").open("a") as reached:
                    reached.write(".")
            while Path(signals, moment).exists():
                time.sleep(0.02)
            return result

        return paused

    approval.require = pausing("asking", approval.require)
    approval.render_certificate = pausing("rendering", approval.render_certificate)
    approval.seals = pausing("in the transaction", approval.seals)
    approval.approve = pausing("committed", approval.approve)
    local.local_workers = nullcontext  # Monte Carlo is done, and workers are slow to start
    if not settings.DATABASE_URL:
        settings.DATABASES["default"]["OPTIONS"]["timeout"] = 2
    cli.main(["serve", "--port", str(port)])
