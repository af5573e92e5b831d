"""A 220 g balance, its weights, and procedures as release 0.1.0 approved them."""

from lab.procedures import services
from lab.procedures.format import files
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


def approved_unchecked(builder, definition):
    """As a release with fewer checks approved it."""
    draft = services.draft(definition, by=builder.metrologist)
    Version.objects.filter(pk=draft.pk).update(state="approved")
    return Version.objects.get(pk=draft.pk)


def weights(builder):
    standard = builder.standard(kind="pieces", description="E2", tag="W", unit="g", drift_limit="0.6 ppm")
    points = [
        {"label": f"{n} g {i}", "nominal": n, "result": n, "U": 0.05, "k": 2, "mpe": 0.16}
        for i, n in enumerate(SET)
    ]
    builder.certificate(standard, "I", "1", 9, meaning="value", uncertainty_unit="mg", points=points)
    return standard


def balance(builder):
    return caliper(builder, description="Balance", unit="g", resolution="0.0001", range_to="220")


def weighing(builder, version=None, **details):
    """At 100 g, with everything typed but the parameters."""
    version = version or approved(builder, "balance")
    session = builder.open(
        balance(builder), version, {"weights": [weights(builder)]}, points=[100], **details
    )
    builder.type_in(session, temperature="21 21")
    for run in session.runs:
        builder.type_in(session, run, **ONE_RUN)
    return session
