"""Units with several meanings: asked about when typed or imported, and corrected where 0.1.0 stored them."""

import html
import re
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from certificates.impact import services as reviews
from certificates.verification.recomputing import recompute
from lab.equipment.datasheet import DataSheet
from lab.equipment.models import Failure, Instrument
from lab.measurements import lifecycle, services
from lab.measurements.evaluation import unit_checks
from lab.measurements.report.warnings import cautions
from lab.procedures.dry_run import faults
from lab.procedures.models import ScopeEntry
from lab.refusal import Refusal
from lab.simulations.calculator import services as calculator
from tests.certificates.cases import fresh, open_review, review_of
from tests.laboratory import approved, comparison, customer, fill_in, now, outputs
from traza.verification import verify
from uncertainty import Budget

pytestmark = pytest.mark.usefixtures("blank_pdf", "blank_charts")


def procedure_in(unit):
    columns = {"reference": {"title": "Reference", "unit": unit}, "reading": {"title": "Reading"}}
    return comparison("error", unit=unit, points=[1, 2], columns=columns)


def measurement(builder, *, procedure, standard, instrument):
    """A draft with an error of 0.1 at two points. The services store a unit as they are given it."""
    version = builder.adopt(procedure_in(procedure))
    limits = {"drift_limit": "0.003", "interpolation_limit": "0.003", "resolution": "0.01"}
    master = builder.standard(kind="scale", description="Master", tag="M-1", unit=standard, **limits)
    points = [{"nominal": x, "result": 0, "U": 0.02, "k": 2} for x in (0, 1000)]
    for days_ago in (500, 300):
        builder.certificate(
            master, "Institute", f"T-{days_ago}", days_ago, meaning="correction", points=points
        )
    item = builder.instrument(
        description="Item", serial="7", unit=instrument, resolution="0.01", customer=customer(builder)
    )
    return typed_in(builder, item, version, master), master


def typed_in(builder, item, version, master):
    session = builder.open(item, version, {"master": [master]}, points=[1, 2])
    builder.type_in(session, reference="1 2", reading="1.1 2.1")
    return session


def open_every_page(client, *start):
    """Follows the links about equipment and its work, and returns what each page says."""
    waiting, pages = list(start), {}
    while waiting:
        if (url := waiting.pop()) not in pages:
            response = client.get(url, follow=True)
            assert response.status_code == 200, url
            pages[url] = html.unescape(response.text) if "html" in response["Content-Type"] else ""
            links = r'(?:href|src)="(/(?:instruments|standards|calibrations|measurements)/\d[^"#?]*)"'
            waiting += re.findall(links, pages[url])
    return pages


def correct(client, record, unit):
    response = fill_in(client, f"/instruments/{record.pk}/edit/", unit=unit)
    return response.context["form"].errors if response.status_code == 200 else {}


def test_every_form_asks_what_c_f_and_kg_per_cm2_mean(as_manager):
    pages = ("/instruments/new/", "/standards/new/", "/scope/new/", "/studies/new/")
    for url in pages:
        for unit, choices in (
            ("C", "°C, coulomb"),
            ("F", "°F, farad"),
            ("kg/cm2", "kgf/cm²"),
            ("grs", "g, grain"),
        ):
            assert choices in fill_in(as_manager, url, unit=unit).context["form"].errors["unit"][0]
        for unit in ("°C", "farad", "µF", "meters", "bar(g)", "inH2O@20°C"):
            assert "unit" not in fill_in(as_manager, url, unit=unit).context["form"].errors
    assert "°C, coulomb" in faults.faults(comparison("error", unit="C"))[0].text
    file = SimpleUploadedFile("t.toml", b'model = "y = t"\ninputs.t = { value = 20, unit = "C", u = 0.1 }')
    assert "°C, coulomb" in as_manager.post("/calculator/open/", {"file": file}, follow=True).text


def test_work_stored_in_grs_opens_and_stops_until_the_instruments_are_corrected(builder, as_manager):
    session, master = measurement(builder, procedure="g", standard="g", instrument="g")
    item, certificate = session.instrument, master.calibrations.first()
    for rows in (Instrument.objects, item.sessions, item.plans):
        rows.update(unit="grs")
    master.calibrations.filter(pk=certificate.pk).update(
        stored_results=certificate.stored_results | {"unit": "grs", "uncertainty_unit": "grs"}
    )
    ScopeEntry.objects.create(quantity="mass", unit="grs", range_from="0", range_to="1", constant="1")

    places = ["/", *(record.get_absolute_url() for record in (item, master, certificate, session))]
    pages = open_every_page(as_manager, *places, "/scope/")
    assert [place for place in places if "Write one of: g, grain." not in pages[place]] == []
    assert now(session).report.evaluations == []
    with pytest.raises(Refusal, match="g, grain"):
        lifecycle.submit(fresh(session), by=builder.metrologist)

    assert "unit" in correct(as_manager, item, "kg")  # which would change what every reading means
    assert correct(as_manager, item, "g") == correct(as_manager, master, "g") == {}
    assert [output.reported.value for output in outputs(session)] == ["0.100", "0.100"]


def test_a_laboratory_that_wrote_c_throughout_amends_its_certificate_to_celsius(
    builder, as_manager, monkeypatch
):
    with monkeypatch.context() as earlier:
        earlier.setattr(faults, "question", lambda unit: None)
        earlier.setattr(unit_checks, "unclear", lambda session, references: [])
        earlier.setattr("lab.procedures.evaluation.points.VERSION", "0.1.0")
        session, master = measurement(builder, procedure="C", standard="C", instrument="C")
        item, issued = session.instrument, builder.issue(session)
        waiting = builder.submit(typed_in(builder, item, session.version, master))
    assert "misread the unit “C”" in as_manager.get(issued.get_absolute_url()).text
    assert "°C, coulomb" in review_of(waiting).obstacles(builder.manager)[0]
    assert "in review" in correct(as_manager, item, "°C")["unit"][0]

    lifecycle.return_for_rework(waiting, by=builder.manager, reason="Its unit")
    assert correct(as_manager, item, "°C") == correct(as_manager, master, "°C") == {}
    open_every_page(as_manager, waiting.get_absolute_url())
    assert ["new version" in fault for fault in now(waiting).faults] == [True]

    for url in ("/", session.version.get_absolute_url()):
        assert "°C, coulomb" in as_manager.get(url).text

    builder.adopt(procedure_in("°C"))
    amendment = lifecycle.copy_to_amend(fresh(session), by=builder.manager, reason="Its unit")
    for draft in (waiting, amendment):
        services.move_to_newer_version(fresh(draft), by=builder.metrologist)
        assert [(o.reported.value, o.unit) for o in outputs(draft)] == [("0.100", "°C")] * 2
    xml = bytes(builder.issue(fresh(waiting)).xml).decode()
    assert (r"\degreecelsius" in xml, "coulomb" in xml) == (True, False)
    assert "several meanings" not in as_manager.get("/").text
    assert verify(print)


def found_high(client, master, stored_in):
    """A review that finds the master's true values 0.3 higher, so that errors of 0.1 become −0.2."""
    failure = open_review(
        client, master, "", "correction", [{"nominal": 1, "result": 0.3, "U": 0.02, "k": 2}]
    )
    Failure.objects.filter(pk=failure.pk).update(stored_found=failure.stored_found | stored_in)
    return Failure.objects.get(pk=failure.pk)


def test_an_error_found_in_c_follows_its_standard_and_reaches_the_amendment(builder, as_manager, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(faults, "question", lambda unit: None)
        earlier.setattr(unit_checks, "unclear", lambda session, references: [])
        session, master = measurement(builder, procedure="C", standard="C", instrument="C")
        builder.issue(session)
    Instrument.objects.filter(pk=master.pk).update(unit="°C")
    failure = found_high(as_manager, master, dict.fromkeys(("unit", "result_unit", "uncertainty_unit"), "C"))
    Instrument.objects.filter(pk=master.pk).update(unit="C")

    assert correct(as_manager, session.instrument, "°C") == correct(as_manager, master, "°C") == {}
    failure = reviews.recompute(Failure.objects.get(), by=builder.manager)
    assert failure.found.result_unit == "°C"
    assert [move.new for move in failure.findings.get().moves] == ["-0.200"] * 2

    builder.adopt(procedure_in("°C"))
    amendment = lifecycle.copy_to_amend(fresh(session), by=builder.manager, reason="The master was wrong")
    services.move_to_newer_version(fresh(amendment), by=builder.metrologist)
    as_manager.post(f"{amendment.get_absolute_url()}error-found/", {"use": "yes"})
    assert [output.reported.value for output in outputs(amendment)] == ["-0.200"] * 2


def test_an_error_found_in_grs_stops_the_work_and_names_its_review(builder, as_manager):
    session, master = measurement(builder, procedure="g", standard="g", instrument="g")
    failure = found_high(as_manager, master, {"result_unit": "grs"})
    pages = open_every_page(as_manager, session.get_absolute_url(), failure.get_absolute_url())
    said = f"g, grain. Correct the results found in the impact review {failure.reference}."
    assert said in pages[session.get_absolute_url()]
    assert now(session).report.evaluations == []


def test_weights_stored_in_grs_are_offered_and_then_pointed_out(builder, as_manager):
    weights = builder.standard(kind="pieces", description="Weights", tag="W-1", unit="grs")
    points = [{"nominal": 100, "result": 0, "U": 0.001, "k": 2}]
    builder.certificate(weights, "Institute", "M-1", 30, meaning="correction", points=points)
    balance = builder.instrument(
        description="Balance", unit="g", range_from="0", range_to="220", customer=customer(builder)
    )
    session = services.open_session(balance, approved(builder, "balance"), by=builder.manager)
    url = session.get_absolute_url()
    assert fill_in(as_manager, f"{url}details/").status_code == 302
    session = fresh(session)
    fewer = session.plan.with_points(session.plan.points[:2])
    services.save_plan(session, fewer, opened_at=session.revision, by=builder.manager)
    assert "g, grain. Edit the record of Weights" in open_every_page(as_manager, url)[url]


@pytest.mark.parametrize(("stored", "meant"), [("C", "°C"), ("grs", "g")])
def test_a_calculation_stored_with_an_unclear_unit_is_corrected_in_its_form(
    builder, as_manager, stored, meant
):
    data = {"model": "y = x", "inputs": {"x": {"value": 4, "unit": stored, "u": 0.5}}}
    calculation = calculator.create(Budget.from_data(data), by=builder.manager)
    page = as_manager.get(f"{calculation.get_absolute_url()}edit/")
    assert f'value="{stored}"' in page.text
    rows = [row | {"unit": meant} for row in page.context["form"]["inputs"].value()]
    assert fill_in(as_manager, f"{calculation.get_absolute_url()}edit/", inputs=rows).status_code == 302
    calculation = type(calculation).objects.get()
    assert (calculation.content.inputs["x"].value, calculation.content.inputs["x"].unit) == (4, meant)


def test_a_standards_page_points_out_an_earlier_certificate(builder, as_manager):
    _session, master = measurement(builder, procedure="g", standard="g", instrument="g")
    earlier = master.calibrations.filter(number="T-500")
    earlier.update(stored_results=earlier.get().stored_results | {"result_unit": "grs"})
    assert "g, grain. Correct the certificate T-500" in as_manager.get(master.get_absolute_url()).text


def test_the_first_page_points_out_five_records_at_a_time(builder, as_manager):
    for number in range(4):
        builder.instrument(description="Item", serial=str(number), unit="C")
        ScopeEntry.objects.create(quantity="mass", unit="grs", range_from="0", range_to="1", constant="1")
    assert as_manager.get("/").text.count("several meanings") == 5


def test_an_instrument_in_c_is_told_to_correct_it_and_not_to_write_a_procedure(builder, as_manager):
    builder.adopt(procedure_in("°C"))
    item = builder.instrument(description="Item", unit="C", customer=customer(builder))
    page = as_manager.get(f"/instruments/{item.pk}/calibrate/").text
    assert ("°C, coulomb" in page, "Adopt or write one" in page) == (True, False)


@pytest.mark.parametrize(
    ("procedure", "standard", "instrument", "said"),
    [
        ("kPa", "inH2O", "kPa", "Master.*inH2O has no temperature"),
        ("kPa", "kPa", "inH2O", "inH2O has no temperature"),
        ("inH2O", "inH2O", "inH2O@20°C", "inH2O has no temperature"),
        ("bar", "bar(a)", "barg", r"measures in bar\(a\) and the instrument in barg"),
        ("inH2O", "inH2O", "inWC", None),
        ("kPa", "kPa", "inH2O@20°C", None),
    ],
)
def test_a_doubtful_conversion_between_standard_and_instrument_is_told_once(
    builder, procedure, standard, instrument, said
):
    session, _master = measurement(builder, procedure=procedure, standard=standard, instrument=instrument)
    assert len(outputs(session)) == 2
    told = [note for note in cautions(now(session).report) if re.search("no temperature|no factor", note)]
    assert [bool(re.search(said, note)) for note in told] == ([True] if said else [])


@pytest.mark.parametrize(
    ("changes", "explained"),
    [
        ({"unit": "grs"}, "grs"),
        ({"unit": "mm", "u": "1 kh"}, "grs"),
        ({"unit": "daNm"}, "daNm"),
        ({"unit": "mm", "u": "0.005 % of 1,000 mm"}, "thousands"),
        ({"unit": "mm", "u": "3 counts"}, "counts"),
        ({"unit": "mm", "u": "0,005 % of 10 mm"}, None),
    ],
)
def test_only_what_the_first_release_misread_excuses_a_difference(session, changes, explained):
    [evaluation] = now(session).report.evaluations
    budget = Budget.from_data({"model": "e = x", "inputs": {"x": {"value": 1, "u": 1} | changes}})
    old = recompute(evaluation.model_copy(update={"budget": budget, "engine": "0.1.0"}))
    assert old.differences
    assert explained in old.explained_by.description if explained else old.explained_by is None
    assert recompute(evaluation.model_copy(update={"budget": budget})).explained_by is None


def test_a_data_sheets_own_figures_are_no_evidence_of_its_marks():
    sheet = DataSheet(Instrument(unit="V", resolution="0.001", range_to="1.125").function(), 1)
    assert sheet.size("0,5 % FS") == pytest.approx(0.005625)
    assert sheet.size("1,250 mV + 2 digits") == pytest.approx(0.00325)
    assert replace(sheet, reading=0).size("0.1 % + 1,000 counts") == pytest.approx(1)
