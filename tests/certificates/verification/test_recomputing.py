import hashlib
import io
import json
import zipfile

import pytest

from certificates.verification import recomputing
from certificates.verification.recomputing import EngineCorrection, recompute
from lab.documents.files import store
from lab.equipment.models import Calibration
from lab.measurements import lifecycle
from lab.measurements.importing.services import keep_original
from lab.measurements.report.contents import Evaluation
from lab.simulations.work import work_once
from tests.certificates.cases import configure, master_thermometer, squared, thermometer
from tests.laboratory import caliper, comparison, now
from traza.verification import verify
from uncertainty import Budget, evaluate
from uncertainty.version import VERSION

pytestmark = pytest.mark.usefixtures("blank_pdf")


def test_an_auditor_recomputes_with_one_button_and_follows_a_figure_to_its_sources(
    builder, session, as_auditor
):
    certificate = builder.issue(session)
    url = f"/certificates/{certificate.pk}/recompute/"
    assert "Monte Carlo is still running" in as_auditor.post(url, follow=True).text
    while work_once():
        pass
    page = as_auditor.get(url)
    assert "Every printed figure follows from its budget" in page.text
    assert "the signature holds" in page.text
    [[point, printed, recomputed, *outcomes]] = page.context["table"].rows
    assert (printed.text, recomputed.text) == ("(−0.200 ± 0.012) mm, k = 2.00",) * 2
    assert [cell.text for cell in outcomes] == ["Agrees", "Agrees"]
    sources = as_auditor.get(point.url).text
    assert "99.81; 99.80; 99.80; 99.80; 99.81; 99.80; 99.79; 99.79; 99.81; 99.79" in sources
    assert f'<a href="/calibrations/{Calibration.objects.get().pk}/">Institute L-17</a>' in sources


def with_budget(evaluation, **changes):
    return type(evaluation).model_validate(
        evaluation.to_data() | {"budget": evaluation.budget.to_data() | changes}
    )


@pytest.mark.parametrize("remedy", ["", "monte_carlo"])
def test_other_random_numbers_agree_and_another_distribution_does_not(builder, remedy):
    session = squared(builder)
    if remedy:
        lifecycle.override_method(session, [now(session).statuses[0].key], remedy, by=builder.metrologist)
    [evaluation] = now(builder.submit(session)).report.evaluations
    for seed in range(12):
        redrawn = with_budget(
            evaluation, monte_carlo=evaluation.budget.to_data()["monte_carlo"] | {"seed": seed}
        )
        assert recompute(redrawn, monte_carlo=True).differences == []
    # The first order cannot see q, so only Monte Carlo can tell that it is a tenth larger.
    wider = evaluation.budget.to_data()["inputs"] | {"q": {"unit": "mm", "value": 0, "u": 0.165}}
    assert recompute(with_budget(evaluation, inputs=wider)).differences == []
    assert "interval to" in " ".join(
        recompute(with_budget(evaluation, inputs=wider), monte_carlo=True).differences
    )


def test_a_listed_correction_of_the_engine_is_told_apart_from_a_mismatch(builder, session, monkeypatch):
    certificate, lines = builder.issue(session), []
    assert verify(lines.append, monte_carlo=True)
    assert "1 checked and recomputed by the GUM and by Monte Carlo; 0 with a mismatch" in lines[-1]

    def later_engine(budget, **options):
        return evaluate(Budget.from_data(budget.to_data() | {"coverage": {"k": 3}}), **options)

    monkeypatch.setattr(recomputing, "evaluate", later_engine)
    assert not verify(lines.append)
    assert f"MISMATCH  {certificate.number}: 100 mm" in lines[-2]
    assert "U: 0.012 on the certificate, 0.019 now" in lines[-2]
    correction = EngineCorrection(
        frozenset({VERSION}), "k was too small", lambda budget: "L_c" in budget.inputs
    )
    monkeypatch.setattr(recomputing, "ENGINE_CORRECTIONS", [correction])
    assert verify(lines.append)
    assert (lines[-3].startswith("CORRECTED"), lines[-3].endswith("(k was too small)")) == (True, True)


def test_a_periods_download_holds_all_that_its_certificates_rest_on(builder, as_auditor):
    configure(builder, pattern="{NN}/{YY}")
    master, working, version = (
        master_thermometer(builder),
        thermometer(builder, "working"),
        builder.adopt(comparison("error")),
    )
    Calibration.objects.update(scan=store("../T-1.pdf", b"the scan"))
    for item, standard in ((working, master), (caliper(builder, unit="°C"), working)):
        session = builder.open(item, version, {"master": [standard]})
        builder.type_in(session, reference="0.1 50 100", reading="0.1 50.2 100.1")
        keep_original(session, "logger.csv", b"0.1\n50.2\n", by=builder.metrologist)
        certificate = builder.issue(session)
    today = builder.days_ago(0)
    assert (
        "No certificate was issued"
        in as_auditor.get("/certificates/period/?since=2001-01-01&until=2002-01-01").text
    )
    response = as_auditor.get(f"/certificates/period/?since=1900-01-01&until={today}")
    archive = zipfile.ZipFile(io.BytesIO(b"".join(response.streaming_content)))
    files = {name: archive.read(name) for name in archive.namelist()}
    assert not any(part == ".." for name in files for part in name.split("/"))

    folder = f"certificates/02_{today:%y} (2)"
    assert files[f"{folder}/02_{today:%y} (2).pdf"] == bytes(certificate.pdf)
    assert files[f"{folder}/originals/1 logger.csv"] == b"0.1\n50.2\n"
    budget = Budget.from_data(json.loads(files[f"{folder}/budgets/002 found 50 _C.json"]))
    assert (
        evaluate(budget, monte_carlo=False).outputs["y"].reported
        == certificate.snapshot.report.evaluations[1].output.reported
    )
    assert b"the scan" in files.values()
    assert sum(name.startswith("procedures/") for name in files) == 1
    lines = files["audit-trail.jsonl"].splitlines()
    assert [json.loads(line)["previous"] for line in lines[1:]] == [
        hashlib.sha256(line).hexdigest() for line in lines[:-1]
    ]
    assert certificate.pdf_sha256.encode() in files["audit-trail.jsonl"]


@pytest.mark.parametrize(("level", "is_explained"), [(1013.25, True), (0, False)])
def test_a_last_digit_that_noise_decided_in_the_first_release_is_explained(session, level, is_explained):
    """U = 0.0001 × 11 500. At 1013.25 the difference is a little short, and 0.1.0 printed 1.1."""
    stored = now(session).statuses[0].evaluation.to_data()
    inputs = {"a": {"value": f"{level + 0.0001:.4f}"}, "b": {"value": level}, "x": {"value": 1, "u": 5750}}
    budget = {"model": "y = (a - b)*x", "inputs": inputs, "coverage": {"k": 2}}
    result = evaluate(Budget.from_data(budget), monte_carlo=False).to_data()
    result["outputs"]["y"]["reported"]["U"] = "1.1"
    found = recompute(
        Evaluation.model_validate(stored | {"engine": "0.1.0", "budget": budget, "result": result})
    )
    assert found.differences == ["U: 1.1 on the certificate, 1.2 now"]
    assert (found.explained_by is not None) == is_explained
