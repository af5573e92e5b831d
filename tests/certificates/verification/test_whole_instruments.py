"""Recomputing further results, classes, checks and the overall verdict."""

import json

import pytest

from certificates.models import listed
from certificates.verification.integrity import faults_of
from lab.stored import to_text
from tests.whole_instruments import graded_session, meter_session
from traza import verification

pytestmark = pytest.mark.usefixtures("blank_pdf")


def altered(certificate, path, value):
    """In memory. A value of None removes the part."""
    copy = listed("snapshot_text", "pdf", "xml").get(pk=certificate.pk)
    data = part = json.loads(copy.snapshot_text)
    *way, last = [int(step) if step.isdigit() else step for step in f"report {path}".split()]
    for step in way:
        part = part[step]
    if value is None:
        del part[last]
    else:
        part[last] = value
    copy.snapshot_text = to_text(data)
    return copy


def test_each_part_of_a_judgement_is_worked_out_again(builder, as_auditor):
    certificate = builder.issue(graded_session(builder))
    assert verification.verify(lambda _line: None)
    point, overall = as_auditor.get(f"/certificates/{certificate.pk}/recompute/").context["table"].rows
    assert point[2].note == "Relative: (130 ± 88) ppm\nWorst reading: 0.000197 V\nClass met: B"
    assert [cell.text for cell in overall[:4]] == ["Overall verdict", "Pass", "Pass", "Agrees"]

    for path, value, found in [
        ("result outputs r reported U", "44", "Relative, U: 44 on the certificate, 88 now"),
        ("result outputs r decision verdict", "fail", "Relative, Conformity: Fail on the certificate"),
        ("result outputs r", None, "Its results are not those of its budget"),
        ("judgement findings 1 texts", ["0.000100"], "0.000100 on the certificate, 0.000197 now"),
        ("judgement findings 1 values", [0.0001], "Worst reading: 0.0001 on the certificate"),
        ("judgement findings 1", None, "cannot be read"),
        ("judgement classes A", "pass", "Class A: Pass on the certificate, Fail now"),
        ("criteria results 1 limits", [-1e-4, 1e-4], "Worst reading, Conformity: Pass on the certificate"),
        ("criteria results 1 limits", [-1e-4, 1e-4], "Overall verdict: Pass on the certificate, Fail now"),
        ("criteria results 0 limits", [-900, 900], "The limits printed for “Relative”"),
        ("criteria operands reading values", [1.0001, 1.0003, 1.0001], "0.000297 now"),
        ("criteria operands reading", None, "holds no value for “reading”"),
        ("limits", [-1, 1], "The limits printed for “Error”"),
    ]:
        forged = altered(certificate, f"evaluations 0 {path}", value)
        assert found in " ".join(line for _known, line in verification._findings(forged, False)), path


def test_checks_and_their_remarks_are_held_against_the_worksheet(builder):
    certificate = builder.issue(meter_session(builder, display="fail"))
    assert list(faults_of(certificate)) == []
    for path, value in [("checks 0 verdict", "pass"), ("checks 0 remark", "Fine"), ("checks", None)]:
        assert "Its checks are not those" in " ".join(faults_of(altered(certificate, path, value)))
