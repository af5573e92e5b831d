"""Steps and small set-ups that the tests of certificates share."""

import subprocess

from certificates.issuing import approval
from certificates.models import CertificateSettings, listed
from certificates.rendering.pdf import render_certificate
from certificates.review.review import Review
from certificates.settings import save_settings
from lab.equipment.models import Failure
from lab.measurements.models import MeasurementSession
from tests.laboratory import built_in, caliper_session, comparison, fill_in, pdf_text


def fresh(record):
    return type(record).objects.get(pk=record.pk)


def review_of(session):
    return Review.of(MeasurementSession.objects.get(pk=session.pk))


def approve(session, by, **options):
    return approval.approve(session, by=by, **{"seen": review_of(session).digest} | options)


def status(certificate):
    return listed().get(pk=certificate.pk).status


def configure(builder, *, next_serial=None, reason="", images=None, **fields):
    settings = CertificateSettings.current()
    for name, value in fields.items():
        setattr(settings, name, value)
    return save_settings(settings, by=builder.manager, next_serial=next_serial, reason=reason, images=images)


def printed(builder, session):
    """The text of the certificate that this session would get."""
    builder.submit(session)
    return pdf_text(render_certificate(review_of(session).snapshot("N-1", builder.manager)))


def agreed(builder, rule="simple", **more):
    return {"decision_rule": rule, "agreed_by": "Pilar", "agreed_on": builder.days_ago(9), **more}


def squared(builder, **details):
    """A caliper whose model adds q², with q = 0 ± 0.15 mm, which the GUM's first order misses."""
    inputs = built_in("caliper").to_data()["inputs"] | {
        "q": {"unit": "mm", "value": 0, "sources": [{"name": "q", "u": 0.15}]},
        "one": {"unit": "mm", "value": 1},
    }
    version = builder.adopt(built_in("caliper", model="e = L_c - L_b + q^2/one", inputs=inputs))
    return caliper_session(builder, version=version, **details)


def thermometer(builder, tag, **fields):
    limits = {"drift_limit": "0.003", "interpolation_limit": "0.003"}
    return builder.standard(
        kind="scale", unit="°C", resolution="0.01", description="Pt100", tag=tag, **limits | fields
    )


def master_thermometer(builder, correction=0, days_ago=300):
    master = thermometer(builder, "master")
    points = [{"nominal": t, "result": correction, "U": 0.02, "k": 2} for t in (0, 100)]
    builder.certificate(master, "Institute", "T-1", days_ago, meaning="correction", points=points)
    return master


def with_a_curve(builder, **changes):
    """A comparison whose result is the error left after a straight line."""
    inputs = comparison("error").to_data()["inputs"] | {"t_ind": {"curve": True}}
    curve = {"x": "mean(reading)", "y": "t_true", "degree": 1}
    return builder.adopt(comparison("error", inputs=inputs, curve=curve, **changes))


def calibrate(builder, item, version, standard, days_ago, reading="0.10 50.10 100.10", **details):
    session = builder.open(item, version, {"master": [standard]}, days_ago=days_ago, **details)
    builder.type_in(session, reference="0.1 50 100", reading=reading)
    return builder.issue(session)


def open_review(client, standard, since, meaning="", rows=(), **fields):
    found = {"meaning": meaning, "rows": list(rows)} | fields
    response = fill_in(client, f"/standards/{standard.pk}/impact/", since=since, reason="Found out", **found)
    assert response.status_code == 302, response.context["form"].errors
    return Failure.objects.latest("pk")


def pdfsig(pdf, folder):
    file = folder / "signed.pdf"
    file.write_bytes(bytes(pdf))
    return subprocess.run(["pdfsig", "-nocert", file], capture_output=True, text=True).stdout
