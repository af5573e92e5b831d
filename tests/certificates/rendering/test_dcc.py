"""The certificate as a DCC: valid by PTB's schema, with the printed figures."""

from datetime import date

import pytest
from django.utils import translation

from certificates.rendering import dcc
from certificates.snapshot import Issuer, Layout, Person, Replaced, Snapshot
from lab.accounts.models import Laboratory
from lab.documents.dcc.reading import read_dcc
from lab.equipment.importing.dcc.forms import choices_for
from lab.equipment.models import Standard
from lab.measurements.models import Run
from lab.measurements.report.contents import Party, Section
from lab.measurements.report.printed.report import PrintedReport
from tests.dcc import listed, texts, valid
from tests.laboratory import approved, caliper, caliper_session, customer, now
from traza.demonstration.builder import by_range
from traza.demonstration.standards import register_standards

AGREED = {"agreed_by": "Pilar Muñoz", "agreed_on": date(2024, 1, 9)}


def snapshot_of(session, **changes):
    evaluated = now(session)
    assert evaluated.obstacles == []
    return Snapshot(
        number="C-1",
        issued_on=Laboratory.current().today(),
        laboratory=Issuer.of(Laboratory.current()),
        measured_by=[Person(name="Diego Vega", job_title="")],
        approved_by=Person(name="Marta Ruiz", job_title="Head of laboratory"),
        self_approved=False,
        acknowledgement="",
        report=evaluated.report,
    ).model_copy(update=changes)


def with_report(snapshot, **changes):
    of_section = {key: changes.pop(key) for key in Section.model_fields if key in changes}
    sections = [snapshot.report.sections[0].model_copy(update=of_section)]
    return snapshot.model_copy(
        update={"report": snapshot.report.model_copy(update=changes | {"sections": sections})}
    )


def with_points(snapshot, *points):
    """A point for each dictionary: the first one, with these parts of it or of its output changed."""
    evaluations = []
    for changes in points:
        data = snapshot.report.evaluations[0].to_data()
        [output] = data["result"]["outputs"].values()
        for key, value in changes.items():
            part = data if key in data else output
            part[key] = part[key] | value if isinstance(value, dict) else value
        evaluations.append(type(snapshot.report.evaluations[0]).model_validate(data))
    return with_report(snapshot, evaluations=evaluations)


def seven_kinds(builder):
    standards, owner = register_standards(builder), customer(builder, decision_rule="simple", **AGREED)

    def opened(code, roles, record, **details):
        instrument = builder.instrument(customer=owner, description=code, serial=code, **record)
        chosen = {role: [standards[tag]] for role, tag in roles.items()}
        return builder.open(instrument, approved(builder, code), chosen, **details)

    def scale(unit, low, high, resolution, tolerance, **more):
        record = {"unit": unit, "range_from": low, "range_to": high, "tolerance": tolerance}
        return record | {"resolution": resolution} | more

    yield caliper_session(builder, caliper(builder, customer=owner), standards["GB-01"])

    record = scale("mm", "0", "25", "0.001", "±2 µm")
    session = opened("micrometer", {"blocks": "GB-01"}, record, points=[25], adjustment="Zero reset.")
    builder.type_in(session, temperature="20.05 20.10", warmer_by=0.1, flatness=0.3, parallelism=0.6)
    builder.type_in(session, reading="25.003 25.003 25.002 25.003 25.003")
    builder.type_in(session, Run.AS_LEFT, flatness=0.3, parallelism=0.6)
    builder.type_in(session, Run.AS_LEFT, reading="25.000 25.000 25.001 25.000 25.000")
    yield session

    roles = {"thermometer": "TH-01", "bath": "BA-01"}
    session = opened("thermometer", roles, scale("°C", "-30", "30", "0.1", "±0.5"), points=[-20, 25])
    repeats = session.plan.repeats
    builder.type_in(
        session,
        temperature="22.8 23.1",
        reference="-20.011 " * repeats["reference"] + "24.990 " * repeats["reference"],
        reading="-19.7 " * repeats["reading"] + "24.8 " * repeats["reading"],
    )
    yield session

    record = scale("°C", "0", "120", "0.25", "±10", channels=["T1", "T2", "T3"])
    roles, points = {"thermometer": "TH-01", "block": "DB-01"}, [40, 50, 60, 70, 80, 90]
    session = opened("sensors", roles, record, points=points, dead_channels={"T2": "Open circuit."})
    builder.type_in(session, temperature="23.0 23.6", reference="39.97 49.98 59.96 69.97 79.95 89.99")
    builder.type_in(session, channel="T1", reading="41.00 51.25 61.25 71.75 81.75 92.25")
    builder.type_in(session, channel="T3", reading="39.25 49.00 59.00 68.50 78.50 88.00")
    yield session

    record = scale("g", "0", "220", "0.0001", "±1 mg")
    session = opened("balance", {"weights": "WT-01"}, record, points=[0, 100, 220], place="Room 2")
    builder.type_in(
        session, temperature="21.0 21.3", test_load=100, just_adjusted=1, reading="0.0000 100.0003 220.0007",
        repeatability="100.0003 100.0002 100.0004 100.0003 100.0001",
        eccentricity="100.0003 100.0002 100.0004 100.0005 100.0002",
    )  # fmt: skip
    yield session

    session = opened(
        "pressure-gauge",
        {"reference": "PR-01"},
        scale("bar", "0", "10", "0.1", "1 % FS"),
        points=[0, 2, 4, 6, 8, 10],
    )
    builder.type_in(
        session, temperature="21.5 21.9", height=0.12, fluid_density=860,
        rising="0.00 0.00 2.00 2.02 4.02 4.02 6.02 6.04 8.04 8.04 10.04 10.06",
        falling="0.00 2.04 4.06 6.06 8.06 10.04",
    )  # fmt: skip
    yield session

    ranges = by_range("resolution", {"4": "0.001", "40": "0.01"})
    record = scale("V", "0", "40", "", "0.5 % of reading + 2 digits", data_sheet=ranges)
    points = [{"nominal": "1", "range": "4"}, {"nominal": "10", "range": "40"}]
    session = opened("multimeter-dcv", {"calibrator": "EL-01"}, record, points=points)
    builder.type_in(session, temperature="22.7 23.0", reading="1.001 " * 5 + "10.01 " * 5)
    yield session


def assert_reads_back(snapshot, is_after_curve=False):
    """Each run and channel, taken as the calibration of a standard, has the printed figures and sign."""
    report, contents = snapshot.report, read_dcc(dcc.write(snapshot))
    assert (contents.issuer, contents.number) == ("Laboratorio Peñalba", "C-1")
    assert (contents.calibrated_on, contents.adjusted) == (report.measured_on, bool(report.adjustment))
    assert len(contents.tables) == len(report.sections[0].groups())
    for index, evaluations in enumerate(report.sections[0].groups().values()):
        [form] = choices_for(
            contents, Standard(kind="scale", unit=report.sections[0].unit), {"table": str(index)}
        )
        assert form.is_valid(), form.errors
        assert form.cleaned_data["meaning"] == (
            "value" if is_after_curve else report.sections[0].method.meaning
        )
        assert form.points.result_unit == form.points.uncertainty_unit == evaluations[0].output.unit
        assert [(row.nominal, row.result, row.U, row.k) for row in form.points.rows] == [
            (e.indication, e.figures[0] if is_after_curve else r.value, r.U, r.k)
            for e in evaluations
            for r in [e.output.reported]
        ]


@pytest.fixture
def snapshot(builder):
    """The caliper's published example, which fails a tolerance of ±0.03 mm."""
    owner = customer(builder, decision_rule="non_binary", **AGREED)
    return snapshot_of(caliper_session(builder, caliper(builder, customer=owner, tolerance="±0.03")))


def test_each_procedure_of_one_quantity_gives_a_valid_dcc_with_the_printed_figures(builder):
    snapshots = {s.report.procedure.code: s for s in map(snapshot_of, seven_kinds(builder))}
    assert len(snapshots) == 7
    roots = {code: valid(dcc.write(snapshot)) for code, snapshot in snapshots.items()}
    for code, root in roots.items():
        printed = [evaluation.output.reported for evaluation in snapshots[code].report.evaluations]
        ref = {"thermometer": "traza_correction", "sensors": "traza_resultAfterCurve"}.get(code)
        assert bool(listed(root, "basic_measurementError")) == (ref is None)
        ref = ref or "basic_measurementError"
        assert listed(root, ref) == [figures.value for figures in printed]
        assert listed(root, ref, "valueExpandedMUXMLList") == [figures.U for figures in printed]
        assert listed(root, ref, "coverageFactorXMLList") == [figures.k for figures in printed]
        assert len(listed(root, "basic_referenceValue")) == len(printed), code

    for code, snapshot in snapshots.items():
        assert_reads_back(snapshot, is_after_curve=code == "sensors")

    assert texts(roots["micrometer"], "//dcc:status") == ["beforeAdjustment", "afterAdjustment"]
    assert texts(roots["micrometer"], "//dcc:conformityXMLList") == ["fail", "pass"]
    assert listed(roots["micrometer"], "basic_measurementError", "unitXMLList") == [r"\micro\metre"] * 2
    assert listed(roots["thermometer"], "basic_nominalValue", "unitXMLList") == [r"\degreecelsius"]
    assert listed(roots["thermometer"], "traza_correction", "unitXMLList") == [r"\kelvin"]
    assert listed(roots["multimeter-dcv"], "traza_range") == ["4", "40"]
    assert texts(roots["balance"], "//dcc:performanceLocation") == ["other"]
    # The load reads 100.0003 g in the middle, and at most 100.0005 g off it.
    assert "0.0002" in texts(roots["balance"], "//*[@refType='traza_auxiliaryTest']//si:value")
    assert texts(roots["balance"], "//*[@refType='traza_auxiliaryTest']//si:value") == [
        finding.value for test in snapshots["balance"].report.sections[0].tests for finding in test.findings
    ]
    sensors, curves = roots["sensors"], snapshots["sensors"].report.sections[0].curves
    assert texts(sensors, "//*[@refType='traza_channel']//dcc:content") == ["T1", "T3"]
    assert "T2 was not calibrated: Open circuit." in "".join(sensors.itertext())
    assert texts(sensors, "//*[@refType='traza_coefficients']//si:value") == [
        b for curve in curves for b in curve.coefficients
    ]
    assert [
        list(map(float, row.split()))
        for row in texts(sensors, "//*[@refType='traza_covariance']//si:valueXMLList")
    ] == [row for curve in curves for row in curve.curve["covariance"]]


def test_limits_have_the_digits_that_the_pdf_prints(builder):
    item = caliper(builder, tolerance="0.0323153")
    snapshot = snapshot_of(caliper_session(builder, item, decision_rule="guard_band", **AGREED))
    root = valid(dcc.write(snapshot))
    assert "±0.0323" in [cell.text for cell in PrintedReport(snapshot.report).groups[0].table.rows[0]]
    assert listed(root, "toleranceLimitLower") + listed(root, "toleranceLimitUpper") == ["-0.0323", "0.0323"]
    # 0.0323153 − 2 × 0.00618 = 0.01996
    assert listed(root, "acceptanceLimitUpper") == ["0.02"]


def test_the_published_caliper_example(snapshot):
    xml = dcc.write(snapshot)
    root = valid(xml)
    assert xml == dcc.write(Snapshot.model_validate(snapshot.to_data()))
    assert listed(root, "basic_measurementError") == ["-0.200"]
    assert listed(root, "basic_measurementError", "valueExpandedMUXMLList") == ["0.012"]
    assert listed(root, "basic_measurementError", "coverageProbabilityXMLList") == ["0.95"]
    assert listed(root, "basic_measuredValue") == ["99.800"]
    assert listed(root, "toleranceLimitLower") + listed(root, "toleranceLimitUpper") == ["-0.03", "0.03"]
    assert texts(root, "//dcc:conformityXMLList") == ["fail"]
    assert texts(root, "//dcc:uniqueIdentifier | //dcc:referralID") == ["C-1", "L-17"]
    assert texts(root, "//dcc:influenceCondition//si:value") == ["19.5", "19.75"]
    assert texts(root, "//dcc:respPerson[dcc:mainSigner]/dcc:person//dcc:content") == ["Marta Ruiz"]
    assert "Four-way" in texts(root, "//dcc:statement[@refType='basic_conformity']/dcc:declaration/*")[0]
    assert texts(root, "//*[@refType='basic_recalibration' or @refType='basic_isInCMC']") == []


def test_spanish_keeps_the_decimal_point(snapshot):
    spanish = snapshot.model_copy(update={"layout": Layout(language="es", decimal_mark=",")})
    with translation.override("es"):
        root = valid(dcc.write(spanish))
    assert set(root.xpath("//@lang")) == {"es"}
    assert "Incertidumbre" in texts(root, "//*[local-name()='content']")
    assert listed(root, "basic_measurementError") == ["-0.200"]


@pytest.mark.parametrize("words", ["", " \n", "\x00\x1b", '<b>&amp; ]]> "x"', "a\x0b\ud800\uffff𝛼\r\nb"])
def test_users_text_stays_text(snapshot, words):
    def said(document, *names):
        return document.model_copy(update=dict.fromkeys(names, words))

    report = snapshot.report
    snapshot = with_report(
        snapshot,
        **dict.fromkeys(("order_reference", "place", "adjustment", "departures", "remarks"), words),
        customer=Party.model_construct(name=words, address=words, contact=words),
        item=said(report.item, "description", "maker", "model", "serial", "tag", "condition"),
        procedure=said(report.procedure, "title", "description"),
        method=said(report.sections[0].method, "result_title", "result_definition"),
        agreed=said(report.agreed, "by"),
        standards=[said(report.standards[0], "description", "identifier", "issuer", "number")],
        evaluations=[
            report.evaluations[0].model_copy(update={"point": said(report.evaluations[0].point, "label")})
        ],
    )
    root = valid(dcc.write(said(snapshot, "number", "verification_url")))
    if words.startswith("<"):
        assert texts(root, "//dcc:customer/dcc:name/* | //dcc:item/dcc:model") == [words] * 2


def test_a_draft_for_a_standard_of_our_own(snapshot):
    draft = with_report(snapshot, customer=None).model_copy(update={"number": "", "approved_by": None})
    root = valid(dcc.write(draft))
    assert texts(root, "//dcc:customer/dcc:name/*") == ["Laboratorio Peñalba"]
    assert texts(root, "//dcc:customer//dcc:further/*") == ["Calle Mayor 1\nLeón"]
    assert texts(root, "//dcc:uniqueIdentifier | //dcc:mainSigner") == ["(draft, not valid)"]


def test_an_amendment_names_what_it_replaces(snapshot):
    changes = [("Serial number", "070", "007")]
    old = Replaced(
        number="C-0", issued_on=date(2025, 1, 2), pdf_sha256="ab" * 32, reason="A slip.", changes=changes
    )
    root = valid(dcc.write(snapshot.model_copy(update={"replaces": old})))
    assert texts(root, "//dcc:reportAmendedSubstituted/*") == ["substituted", "C-0"]
    assert texts(root, "//dcc:previousReport/dcc:value") == ["ab" * 32]
    [said] = texts(root, "//*[@refType='traza_amendment']/dcc:declaration/*")
    assert said.endswith("A slip.\nSerial number: 070 → 007")


def test_four_verdicts_open_limits_and_points_that_were_not_judged(snapshot):
    points = [{"decision": {"verdict": v}} for v in ("pass", "conditional_pass", "conditional_fail", "fail")]
    points[0]["limits"], points[1]["limits"] = [None, 0.5], [-0.25, None]
    points[2]["decision"]["acceptance"] = None
    root = valid(dcc.write(with_points(snapshot, *points)))
    assert texts(root, "//dcc:conformityXMLList") == ["pass conditionalPass conditionalFail fail"]
    assert listed(root, "toleranceLimitLower") == ["NaN", "-0.25", "-0.03", "-0.03"]
    assert listed(root, "toleranceLimitUpper") == ["0.5", "NaN", "0.03", "0.03"]
    assert "nothing to accept" in "".join(root.itertext())

    root = valid(dcc.write(with_points(snapshot, {"decision": None, "limits": None}, {})))
    assert texts(root, "//dcc:conformityXMLList | //*[@refType='traza_verdict']/dcc:charsXMLList") == [
        "none fail"
    ]
    root = valid(dcc.write(with_points(snapshot, {"decision": None})))
    assert texts(root, "//*[@refType='basic_conformity']") == []


def test_an_asymmetric_interval_is_given_by_its_ends(snapshot):
    skewed = with_points(snapshot, {"reported": {"interval": ["-0.205", "-0.181"]}})
    assert_reads_back(skewed)
    root = valid(dcc.write(with_points(snapshot, {"reported": {"interval": ["-0.205", "-0.181"]}}, {})))
    assert listed(root, "basic_measurementError", "intervalMinXMLList") == ["-0.205", "-0.212"]
    assert listed(root, "basic_measurementError", "intervalMaxXMLList") == ["-0.181", "-0.188"]
    root = valid(dcc.write(with_points(snapshot, {"reported": {"k": "0.67", "probability": "50"}})))
    assert listed(root, "traza_coverageFactor") == ["0.67"]


def test_points_outside_the_scope_are_marked(snapshot):
    accredited = with_report(snapshot, accredited=True)
    root = valid(dcc.write(with_points(accredited, {"cmc": 0.012, "floored": True}, {"cmc": None})))
    assert texts(root, "//*[@refType='basic_isInCMC']/dcc:validXMLList") == ["true false"]
    assert texts(root, "//*[@refType='traza_uncertaintyIsCMC']/dcc:validXMLList") == ["true false"]
    assert "Accredited" in "".join(root.itertext())
    assert b"Accredited" not in dcc.write(with_points(accredited, {"cmc": None}))


def test_the_country_the_customers_data_and_remedies(snapshot):
    assert texts(valid(dcc.write(snapshot)), "//dcc:countryCodeISO3166_1") == ["ZZ"]
    laboratory = snapshot.laboratory.model_copy(update={"time_zone": "America/Bogota"})
    snapshot = with_report(snapshot, supplied_data="Steel.").model_copy(update={"laboratory": laboratory})
    root = valid(dcc.write(with_points(snapshot, {}, {"remedy": "second_order"})))
    assert texts(root, "//dcc:countryCodeISO3166_1") == ["CO"]
    assert texts(root, "//*[@refType='traza_suppliedByCustomer']/dcc:declaration/*")[0].startswith("Steel.")
    assert texts(root, "//*[@refType='traza_secondOrder']/dcc:validXMLList") == ["false true"]


def test_every_kind_of_unit_is_valid_or_declared(snapshot):
    units = [
        "psi",
        "°F",
        "%RH",
        "HRC",
        "in",
        "lbf ft",
        "mm Hg",
        "N·m",
        "",
        "%",
        "dBm",
        "V/Hz^0.5",
        "rpm",
        "°",
    ]
    for unit in units:
        item = snapshot.report.item.model_copy(update={"unit": unit})
        root = valid(dcc.write(with_points(with_report(snapshot, unit=unit, item=item), {"unit": unit})))
        if unit == "in":
            assert texts(root, "//dcc:nonSIDefinition | //dcc:nonSIUnit") == [r"1 in = 0.0254 \metre", "|in"]


def test_a_value_is_never_taken_for_an_error(snapshot):
    method = snapshot.report.sections[0].method.model_copy(
        update={"meaning": "value", "result_definition": ""}
    )
    root = valid(
        dcc.write(with_points(with_report(snapshot, method=method), {"reported": {"value": "99.998"}}))
    )
    assert listed(root, "basic_measuredValue") == listed(root, "traza_trueValue") == ["99.998"]
    assert listed(root, "basic_measurementError") == []
