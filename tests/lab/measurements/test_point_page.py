import csv
import io
import math
import re
import zipfile
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pytest
from django.urls import reverse
from django.utils.html import strip_tags
from scipy import stats

from lab.documents.charts import drawing
from lab.documents.charts.budgets import budget_charts
from lab.measurements.report.printed.charts import charts_of
from lab.measurements.report.printed.report import PrintedReport
from lab.simulations.work import work_once
from lab.typesetting.budget_tables import budget_context
from tests import laboratory
from uncertainty import Budget, evaluate


def place(session):
    return f"?run={session.runs[0]}&channel=&point=1"


def point_url(session):
    return reverse("session_point", args=[session.pk]) + place(session)


def words(response):
    return " ".join(unescape(strip_tags(response.text)).split())


def images(response):
    found = re.findall(r'<img class="picture"[^>]* src="([^"]+)"', response.text)
    return {re.search(r"(\w+)\.svg", url)[1]: unescape(url) for url in found}


def lettering(svg):
    return [text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def simulate(client, session):
    client.post(reverse("session_results", args=[session.pk]))
    while work_once():
        pass


def evaluated(**data):
    budget = Budget.from_data({"monte_carlo": {"trials": 100_000, "seed": 1}} | data)
    return budget, evaluate(budget, workers=1), "y"


def test_the_budget_says_where_each_number_came_from(as_auditor, session):
    page = as_auditor.get(point_url(session))
    text = words(page)
    assert "e = (−0.200 ± 0.012) mm" in text
    assert "s/√n of 10 readings" in text
    assert "resolution = 0.01, divided by √12" in text
    assert "GB-1" in text
    assert "L-17" in text
    assert "<math" in page.text


def test_each_sensitivity_has_its_formula_and_its_value():
    inputs = {"V": {"value": 10, "u": 0.03}, "I": {"value": 2, "u": 0.008}}
    table = budget_context(*evaluated(model="y = V/I", inputs=inputs), typeset=False)["inputs"]
    assert [[cell.text for cell in row[-2:]] for row in table.rows] == [["1/I", "0.5"], ["-V/I^2", "-2.5"]]


def test_an_estimate_keeps_the_digits_that_its_uncertainty_makes_meaningful():
    table = budget_context(*evaluated(inputs={"f": {"value": 10000000.00123, "u": 0.00002}}))["inputs"]
    assert table.rows[0][1].text == "10000000.00123"


def test_after_monte_carlo_the_page_has_three_charts_and_the_criteria_at_each_decade(as_metrologist, session):
    assert list(images(as_metrologist.get(point_url(session)))) == ["contributions"]
    simulate(as_metrologist, session)
    page = as_metrologist.get(point_url(session))
    drawn = {name: lettering(as_metrologist.get(url).content) for name, url in images(page).items()}
    assert "0.00385" in drawn["contributions"]  # the Abbe error: 40 × 0.01/60/√3
    assert {"GUM interval", "Monte Carlo interval", "GUM distribution"} <= set(drawn["distribution"])
    assert "Trials" in drawn["convergence"]
    trials = [row[0].text.replace("\u202f", "") for row in page.context["convergence"].rows]
    assert trials == ["10", "100", "1000", "10000", "100000"]
    assert "hx-trigger" not in page.text


@pytest.mark.parametrize(
    ("given", "method", "density"),
    [
        ({"u": 2}, "t", stats.norm(5, 2).pdf),
        ({"u": 2, "dof": 4}, "t", stats.t(4, 5, 2).pdf),
        ({"distribution": "rectangular", "half_width": 2}, "dominant", stats.uniform(3, 4).pdf),
    ],
)
def test_the_gum_curve_is_the_distribution_that_k_was_taken_from(given, method, density):
    chart = budget_charts(*evaluated(inputs={"a": {"value": 5} | given}, coverage={"method": method}))
    x, y = np.array([point for point in chart["distribution"].curve if abs(point[0] - 5) < 1.9]).T
    assert y == pytest.approx(density(x), rel=1e-3)


def test_a_narrow_result_far_from_zero_is_plotted_as_a_departure():
    chart = budget_charts(*evaluated(inputs={"a": {"value": 1e10, "u": 1}}, coverage={"k": 2}))
    assert chart["distribution"].axis == "(y − 10000000000)"
    assert chart["distribution"].gum_interval == (-2, 2)


def test_users_text_in_a_chart_stays_text():
    name = "_$x^$ <b>&温度"
    chart = budget_charts(*evaluated(inputs={"a": {"value": 0, "sources": [{"name": name, "u": 1}]}}))
    assert f"a, {name}" in lettering(chart["contributions"].svg())
    series = [drawing.Series(name + "\x01", [0, 1], [0, 1], [1, 1])]
    assert name + " " in lettering(drawing.results_chart(series, x_label="x", y_label="y"))


def test_the_results_fragment_draws_nothing_and_its_chart_moves_only_with_the_figures(
    as_metrologist, builder, session, monkeypatch
):
    def address():
        return images(as_metrologist.get(reverse("session_results", args=[session.pk])))["errors"]

    with monkeypatch.context() as patch:
        patch.setattr(drawing, "draw", lambda *_: pytest.fail("the fragment drew a chart"))
        first = address()
        simulate(as_metrologist, session)
        builder.type_in(session, temperature="19.5 19.76")
        assert address() == first
    assert as_metrologist.get(first)["Cache-Control"].startswith("private, max-age=")
    builder.type_in(session, reading=laboratory.READINGS.replace("99.", "98."))
    assert address() != first
    assert as_metrologist.get(first)["Cache-Control"] == "private, no-store"


def test_the_errors_chart_has_the_printed_result_and_the_tolerance(builder):
    session = laboratory.caliper_session(builder, laboratory.caliper(builder, tolerance="±0.03"))
    [(_, [mark])] = charts_of(PrintedReport(laboratory.now(session).report))["errors"].series
    assert (mark.low, mark.value, mark.high) == pytest.approx((-0.212, -0.2, -0.188))
    assert mark.limits == (-0.03, 0.03)


def test_tolerances_that_span_decades_are_charted_in_proportion(builder):
    points = [{"nominal": 100, "label": "a", "tolerance": "±0.4"}, {"nominal": 100, "tolerance": "±10"}]
    standards = {"blocks": [laboratory.gauge_block(builder)]}
    version = laboratory.approved(builder, "caliper")
    session = builder.open(laboratory.caliper(builder), version, standards, points=points)
    builder.type_in(session, reading=f"{laboratory.READINGS} {laboratory.READINGS}", warmer_by=0.2)
    builder.type_in(session, parallelism=laboratory.PARALLELISM, temperature="19.5 19.75")
    chart = charts_of(PrintedReport(laboratory.now(session).report))["errors"]
    assert chart.y_label == "Error / percent of tolerance"
    assert [mark.value for mark in chart.series[0][1]] == pytest.approx([-50, -2])


def sensor_session(builder, **changes):
    thermometer = builder.standard(
        kind="scale", description="Pt100", tag="T", unit="°C", resolution="0.001",
        drift_limit="0.01 °C", interpolation_limit="0.01 °C",
    )  # fmt: skip
    points = [{"nominal": t, "result": 0, "U": "0.015", "k": 2} for t in (0, 60, 120)]
    builder.certificate(thermometer, "Institute", "T-1", 10, meaning="correction", points=points)
    block = builder.standard(kind="characterised", description="Block", tag="B", unit="°C")
    spans = [
        {"name": name, "at": t, "value": "0.02"}
        for name in ("axial", "radial", "stability", "loading")
        for t in (0, 60, 120)
    ]
    builder.certificate(
        block, "Us", "B-1", 10, meaning="value", method="fit", degree=1, characteristics=spans
    )
    sensor = builder.instrument(
        description="Sensor", serial="1", unit="°C", resolution="0.1", customer=laboratory.customer(builder)
    )
    curve = {"x": "mean(reading)", "y": "t_ref + C_ref", "degree": 1}
    version = builder.adopt(laboratory.built_in("sensors", curve=curve, **changes))
    standards = {"thermometer": [thermometer], "block": [block]}
    session = builder.open(
        sensor, version, standards, points=[30, 50, 70, 90], repeats={"reading": 1, "reference": 1}
    )
    builder.type_in(session, temperature="23 23", reference="30 50 70 90", reading="30.4 50.1 70.9 90.8")
    return session


def test_the_curve_chart_has_the_residuals_of_least_squares(builder):
    chart = charts_of(PrintedReport(laboratory.now(sensor_session(builder)).report))["curves"]
    x, y = [30.4, 50.1, 70.9, 90.8], np.array([30, 50, 70, 90])
    assert chart.fits[0].residuals == pytest.approx(y - np.polyval(np.polyfit(x, y, 1), x), abs=1e-9)
    assert "Residual / °C" in lettering(chart.svg())


def test_results_that_are_not_the_residuals_are_never_drawn_as_such(builder):
    session = sensor_session(builder, model="e = t_adj - (t_ref + C_ref + d_block) + 0.5")
    chart = charts_of(PrintedReport(laboratory.now(session).report))["curves"]
    assert chart.fits[0].residuals == []
    assert "Residual / °C" not in lettering(chart.svg())


def test_a_certificate_and_its_review_have_the_charts(as_manager, as_auditor, builder, session):
    builder.submit(session)
    review = images(as_manager.get(reverse("review", args=[session.pk])))
    assert "Nominal / mm" in lettering(as_manager.get(review["errors"]).content)
    other = laboratory.caliper_session(
        builder, block=session.uses.get().standard, instrument=session.instrument
    )
    certificate = builder.issue(other)
    budget = as_auditor.get(reverse("certificate_point", args=[certificate.pk]) + place(session))
    urls = images(as_auditor.get(certificate.get_absolute_url())) | images(budget)
    assert list(urls) == ["errors", "contributions", "distribution", "convergence"]
    for url in urls.values():
        assert as_auditor.get(url)["Cache-Control"].startswith("private, max-age=")
    export = as_auditor.get(
        reverse("certificate_point_export", args=[certificate.pk, "csv"]) + place(session)
    )
    assert certificate.number in export["Content-Disposition"]


def test_the_budget_exports_as_csv_and_xlsx(as_auditor, session):
    def export(kind):
        return as_auditor.get(reverse("session_point_export", args=[session.pk, kind]) + place(session))

    rows = {
        row["Source"]: row for row in csv.DictReader(io.StringIO(export("csv").content.decode("utf-8-sig")))
    }
    assert float(rows["Abbe error"]["u"]) == pytest.approx(40 * 0.01 / 60 / math.sqrt(3))
    assert (rows["Expanded uncertainty U"]["Estimate"], rows["Expanded uncertainty U"]["u"]) == (
        "-0.200",
        "0.012",
    )
    book = zipfile.ZipFile(io.BytesIO(export("xlsx").content))
    assert "(−0.200 ± 0.012) mm" in book.read("xl/sharedStrings.xml").decode()
    assert export("exe").status_code == 404


def test_an_unknown_chart_or_point_is_not_found_and_charts_need_a_sign_in(as_auditor, client, session):
    errors = reverse("session_chart", args=[session.pk, "errors"])
    assert as_auditor.get(reverse("session_chart", args=[session.pk, "curves"])).status_code == 404
    assert as_auditor.get(errors + "?point=9").status_code == 404
    assert client.get(errors).status_code == 302
