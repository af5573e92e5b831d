"""Limits that a procedure sets, on instruments that differ from the one it was written for."""

import tomllib

import pytest

from lab.measurements.report.printed.overall import overall_verdicts
from lab.measurements.report.printed.report import PrintedReport
from lab.measurements.report.verdicts import overall_verdict
from lab.procedures.format.definition import Definition
from tests.laboratory import customer, now
from tests.whole_instruments import AGREED, PIPETTE, SCATTERED, procedure

SYSTEMATIC = {"name": "e", "title": "Systematic error", "meaning": "correction"}
SCATTER = {"title": "Random error", "value": "sd(mass) * Z"}
# In µL, the error is −0.5046, its U 3.45, and s 5.4486.
IN_MILLILITRES = {"unit": "mL", "range_to": "1", "resolution": "0.001"}
THERMOCOUPLE = """
format = 2
code = "thermocouple"
title = "Thermocouple"
quantity = "temperature"
unit = "°C"
item = "indicating"
model = "e = t_ind - t_ref"
points = [-100, 100]
output = { name = "e", title = "Error", meaning = "error", tolerance = "=class.error" }
coverage = { k = 2 }
columns.reading = { title = "Reading" }
inputs.t_ind = { value = "=mean(reading)", sources = [{ name = "step", resolution = 0.1 }] }
inputs.t_ref = { value = "=point" }
[classes]
title = "Classes"
source = "Invented"
names = ["1", "2"]
"""


def measured(builder, definition, record, **typed):
    instrument = builder.instrument(description="Item", serial="1", customer=customer(builder), **record)
    session = builder.open(instrument, builder.adopt(definition), {}, **AGREED, agreed_on=builder.days_ago(1))
    builder.type_in(session, **typed)
    evaluated = now(session)
    assert evaluated.obstacles == []
    return evaluated.report


def pipette(builder, record, **changes):
    data = tomllib.loads(PIPETTE) | {"model": "e = m * Z - V_0", "output": SYSTEMATIC} | changes
    if "class." not in repr(changes):
        del data["classes"]
    return measured(builder, Definition.from_data(data), record, mass=SCATTERED)


@pytest.mark.parametrize(
    "limit",
    ["3", "=3", "2.0 + 0.1 %", "greater of 3 and 0.1 %", "=2 + instrument.resolution", "=0.003*point"],
)
def test_a_plain_limit_is_in_the_procedures_unit_and_not_the_instruments(builder, limit):
    results = {"s": SCATTER | {"limit": limit}}
    report = pipette(builder, IN_MILLILITRES, output=SYSTEMATIC | {"tolerance": limit}, results=results)
    [evaluation] = report.evaluations
    assert evaluation.limits == pytest.approx((-0.003, 0.003))
    assert evaluation.criteria.results[0].limits == pytest.approx((-0.003, 0.003))
    assert overall_verdict(report) == "fail"


def test_so_are_a_floor_on_U_plain_numbers_beside_a_result_and_decimals(builder):
    results = {
        "s": SCATTER | {"decimals": 2},
        "span": {"title": "Span", "value": "max(abs(e) + e.U, 6)", "decimals": 1},
        "step": {"title": "Step", "value": "when(abs(e) > 0.2, 7, 1)"},
    }
    figures = [{"title": "Volume", "value": "m*Z", "decimals": 1}]
    output = SYSTEMATIC | {"minimum_U": "9"}
    [evaluation] = pipette(
        builder, IN_MILLILITRES, output=output, results=results, figures=figures
    ).evaluations
    assert (evaluation.output.reported.U, evaluation.figures) == ("0.0090", ["0.9995"])
    assert [found.texts for found in evaluation.judgement.findings] == [["0.00545"], ["0.0095"], ["0.0070"]]


@pytest.mark.parametrize(
    ("tolerance", "limit", "missing"),
    [("8", "=class.random", "Random error"), ("=class.systematic", "6", "Systematic error")],
)
def test_nothing_passes_while_a_limit_waits_for_a_class_to_be_claimed(builder, tolerance, limit, missing):
    changes = {"output": SYSTEMATIC | {"tolerance": tolerance}, "results": {"s": SCATTER | {"limit": limit}}}
    [overall] = overall_verdicts(pipette(builder, {"unit": "µL", "range_to": "1000"}, **changes))
    assert overall.verdict == "incomplete"
    assert overall.reasons[0].startswith(f"Not judged: {missing}")


@pytest.mark.parametrize("cold", [-40, 0])
def test_a_temperature_below_zero_does_not_take_the_row_of_one_above(builder, cold):
    rows = f'[{{ at = {cold}, values = ["", 1] }}, {{ at = 400, values = [1.5, 2.5] }}]'
    definition = procedure(f'{THERMOCOUPLE}limits.error = {{ title = "Error", rows = {rows} }}')
    record = {"unit": "°C", "range_from": "-200", "range_to": "400", "accuracy_class": "2"}
    report = measured(builder, definition, record, reading="-98.8 101.2")
    assert [evaluation.limits for evaluation in report.evaluations] == [(-1, 1), (-2.5, 2.5)]
    assert overall_verdict(report) == "fail"
    [sentence] = PrintedReport(report).sections[0].classes
    assert sentence.endswith("class 2 is claimed: fail. No class is shown to be met.")
