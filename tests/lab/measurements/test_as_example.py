import pytest

from lab.equipment.models import Instrument
from lab.equipment.services import save_instrument
from lab.measurements.as_example import as_example
from lab.measurements.models import MeasurementSession
from lab.procedures import services
from lab.procedures.format import files
from lab.procedures.models import ScopeEntry, Version
from lab.procedures.worked_examples.running import run_example
from lab.refusal import Refusal
from tests.lab.procedures.editor.page import editor_of
from tests.laboratory import built_in, caliper_session, fill_in, gauge_block
from tests.whole_instruments import SCATTERED, meter_session, pipette_session


def example_of(session):
    session = MeasurementSession.objects.get(pk=session.pk)
    example = as_example(session, "found", "", "Copied")
    assert run_example(example, session.definition).passed
    return example


def made_on_the_page(client, draft, session):
    url = f"/versions/{draft.pk}/examples/from-measurement/"
    return fill_in(client, url, measurement=f'[{session.pk},"found",""]')


def test_a_measurement_becomes_an_example_that_names_no_customer(as_metrologist, builder, session):
    builder.submit(session)
    draft = services.draft(built_in("caliper"), by=builder.metrologist)
    assert made_on_the_page(as_metrologist, draft, session).status_code == 302
    definition = Version.objects.get(pk=draft.pk).definition
    [example] = definition.worked_examples
    # By hand, in tests/lab/procedures/test_library.py.
    assert (example.points[0].expected.value, example.points[0].expected.u) == ("-0.19982", "0.006178")
    assert (example.own_figures, example.expected.verdict) == (True, None)
    written = files.write(definition)
    assert [word for word in ("Muñoz", "Toledo", '"007"', "Digital caliper") if word in written] == []
    assert files.read(written.encode()) == definition
    page = as_metrologist.get(draft.get_absolute_url()).text
    assert ("Passes" in page, "guard against change" in page) == (True, True)


def test_its_figures_can_be_replaced_once_their_source_is_named(as_metrologist, builder, session):
    draft = services.draft(built_in("caliper"), by=builder.metrologist)
    made_on_the_page(as_metrologist, draft, session)
    url = f"/versions/{draft.pk}/examples/1/"
    assert "source" in fill_in(as_metrologist, url, own_figures=False).context["form"].errors
    fill_in(as_metrologist, url, own_figures=False, source="A spreadsheet", other__source="")
    page = as_metrologist.get(draft.get_absolute_url()).text
    assert ("Passes" in page, "guard against change" in page) == (True, False)


def test_it_fails_under_a_draft_that_changes_the_result(as_metrologist, builder, session):
    draft = services.draft(built_in("caliper", coverage={"k": 3}), by=builder.metrologist)
    made_on_the_page(as_metrologist, draft, session)
    assert "cannot be approved" in as_metrologist.get(draft.get_absolute_url()).text


def test_it_takes_the_names_that_the_draft_has_given_since(as_metrologist, builder, session):
    draft = services.draft(built_in("caliper"), by=builder.metrologist)
    page = editor_of(as_metrologist, draft).type("sections-0-columns-name", "seen")
    page.type("standards-name", "gauges").save()
    made_on_the_page(as_metrologist, draft, session)
    definition = Version.objects.get(pk=draft.pk).definition
    assert run_example(definition.worked_examples[-1], definition).passed
    assert definition.worked_examples[-1].own_figures


def test_sections_settings_prefixes_and_checks_are_copied(builder):
    example = example_of(meter_session(builder, display="fail"))
    first, *_others, last = example.points
    assert (first.at, first.readings) == ("1000 mV", {"reading": "1000.1 1000.2 1000.1"})
    assert (last.settings, last.expected.u) == ({"frequency": "1 kHz"}, "0.0001252")
    assert (example.checks, example.expected.verdict) == ({"display": "Fail"}, "fail")


def test_further_results_and_classes_are_copied(builder):
    example = example_of(pipette_session(builder, SCATTERED))
    scatter = example.points[0].expected.results["s"]
    assert (float(scatter.value), scatter.verdict) == (pytest.approx(5.4486, abs=5e-5), "fail")
    assert example.expected.best_class == {"": "B"}


def test_it_takes_the_certificates_of_that_day_and_only_the_pieces_used(builder):
    block = gauge_block(builder, days_ago=300)
    for days_ago, result in ((100, 90), (2, 500)):
        points = [{"nominal": size, "result": result, "U": 97, "k": 2} for size in (10, 100)]
        units = {"result_unit": "nm", "uncertainty_unit": "nm"}
        builder.certificate(block, "I", str(days_ago), days_ago, meaning="correction", points=points, **units)
    session = caliper_session(builder, block=block, measured_on=builder.days_ago(10))
    [standard] = example_of(session).standards["blocks"]
    tables = [standard.certificate, *standard.earlier_certificates]
    assert [[(p.nominal, p.result) for p in t.points] for t in tables] == [[("100", "90")], [("100", "0")]]


def test_a_floor_from_the_scope_goes_with_it(builder, session):
    line = ScopeEntry(quantity="length", unit="mm", range_from="0", range_to="150", constant="0.02")
    services.save_scope_entry(line, by=builder.manager)
    [point] = example_of(session).points
    assert (point.cmc, point.expected.U) == ("0.02", "0.02000")


def test_it_is_refused_where_the_records_have_changed_since(builder, session):
    builder.submit(session)
    instrument = Instrument.objects.get(pk=session.instrument_id)
    instrument.resolution = "0.05"
    save_instrument(instrument, by=builder.metrologist)
    with pytest.raises(Refusal, match="has been changed since"):
        example_of(session)


def test_an_unfinished_measurement_is_refused_at_its_field(as_metrologist, builder, session):
    empty = builder.open(
        session.instrument, session.version, {"blocks": [session.uses.get().standard]}, points=[100]
    )
    draft = services.draft(built_in("caliper"), by=builder.metrologist)
    assert (
        "not finished"
        in made_on_the_page(as_metrologist, draft, empty).context["form"].errors["measurement"][0]
    )
