import math

import pytest

from tests.laboratory import pdf_text


def test_the_report_sets_the_gum_against_monte_carlo_at_each_size(builder, session, as_auditor):
    url = f"/measurements/{session.pk}/validation"
    assert "nothing can be concluded yet" in as_auditor.get(f"{url}.pdf", follow=True).text
    builder.issue(session)
    page = as_auditor.get(f"{url}/")
    [(point, pictures)] = page.context["drawn"]
    *steps, gum = ([cell.text for cell in row] for row in point.convergence.rows)
    assert [row[0].replace("\u202f", "") for row in steps] == ["10", "100", "1000", "10000", "100000"]
    # −0.2 + 100 × 10.8e-6 × 0.2 − 99.8 × 0.5 × 0.8e-6
    assert list(map(float, gum[1:3])) == pytest.approx([-0.199824, 0.00618], abs=5e-6)

    # JCGM 101 8.2, worked from the trials' own summaries.
    output = point.evaluation.output
    y, u, U = output.gum.value, output.gum.u, output.gum.U
    for row, step in zip(steps, output.monte_carlo.trace, strict=True):
        low, high = step.interval
        gaps = [step.u - u, abs(y - U - low), abs(y + U - high)]
        assert list(map(float, row[3:6])) == pytest.approx(gaps, abs=6e-7)
        assert float(row[6]) == pytest.approx(abs(y - step.mean) / math.hypot(U, (high - low) / 2), abs=6e-4)
        assert row[8] == ("Yes" if max(gaps[1:]) <= 0.00005 else "No")

    assert b"Monte Carlo trials" in as_auditor.get(pictures["distribution"].url).content
    text = pdf_text(as_auditor.get(f"{url}.pdf").content)
    expected = ("Method validation report", "caliper v1", "δ = 0.00005 mm", "Probability", "Signature")
    assert [words for words in expected if words not in text] == []
    assert "may still change" not in text
