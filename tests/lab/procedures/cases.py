"""A 220 g balance, its weights, and procedures as release 0.1.0 approved them."""

from lab.procedures import files, services
from lab.procedures.models import Version
from tests.laboratory import approved, caliper
from tests.servers import ROOT

SET = [10, 20, 20, 50, 100, 200]
MPE_100_G = 0.00016
ONE_RUN = {
    "reading": "100.0003",
    "repeatability": "100.0003 100.0002 100.0004 100.0003 100.0001",
    "eccentricity": "100.0003 100.0002 100.0004 100.0005 100.0002",
}


def released(code):
    return files.read((ROOT / "tests/releases/0.1.0" / f"{code}.procedure.toml").read_bytes())


def approved_unchecked(clerk, definition):
    """As a release with fewer checks approved it."""
    draft = services.draft(definition, by=clerk.metrologist)
    Version.objects.filter(pk=draft.pk).update(state="approved")
    return Version.objects.get(pk=draft.pk)


def weights(clerk):
    standard = clerk.standard(kind="pieces", description="E2", tag="W", unit="g", drift_limit="0.6 ppm")
    points = [
        {"label": f"{n} g {i}", "nominal": n, "result": n, "U": 0.05, "k": 2, "mpe": 0.16}
        for i, n in enumerate(SET)
    ]
    clerk.certificate(standard, "I", "1", 9, meaning="value", uncertainty_unit="mg", points=points)
    return standard


def balance(clerk):
    return caliper(clerk, description="Balance", unit="g", resolution="0.0001", range_to="220")


def weighing(clerk, version=None, **details):
    """At 100 g, with everything typed but the parameters."""
    version = version or approved(clerk, "balance")
    session = clerk.open(balance(clerk), version, {"weights": [weights(clerk)]}, points=[100], **details)
    clerk.type_in(session, temperature="21 21")
    for run in session.runs:
        clerk.type_in(session, run, **ONE_RUN)
    return session
