"""Parameters that belong to a run, and those that are a yes or no or a choice."""

from math import sqrt

import pytest

from lab.measurements import lifecycle
from lab.measurements import services as measurements
from lab.measurements.entry import readings
from lab.measurements.models import MeasurementSession
from lab.measurements.report.warnings import cautions
from lab.procedures import services
from lab.procedures.binding.budget import Terms, bind
from lab.procedures.binding.cells import Slot
from lab.procedures.binding.inputs import ChannelBinding
from lab.procedures.dry_run.running import dry_run
from lab.procedures.dry_run.sample_data import RUN, SampleData
from lab.procedures.format import files
from lab.procedures.models import Version
from lab.refusal import Refusal
from lab.stored import sha256, to_text
from tests.lab.procedures.cases import MPE_100_G, released, weighing
from tests.lab.procedures.editor.page import editor_of
from tests.laboratory import comparison, now, outputs

# EURAMET cg-18, 7.1.2: uncorrected buoyancy at 100 g.
JUST_ADJUSTED = MPE_100_G / (4 * sqrt(3))
NOT_ADJUSTED = (0.1 * 100 * 1.2 / 8000 + MPE_100_G / 4) / sqrt(3)
# As the code of release 0.1.0 gives them.
BOUND_BY_THE_FIRST_RELEASE = {
    "balance": "0c64cddad673e474",
    "caliper": "82a1e709801c4fd5",
    "micrometer": "123c2c8811a8c0c0",
    "multimeter-dcv": "b647145cf4c35874",
    "pressure-gauge": "c9bac180ce6d5eec",
    "sensors": "72464117a8d1438d",
    "thermometer": "932d156921db1f10",
}
IMMERSION = {
    "title": "Immersion",
    "kind": "choice",
    "unit": "K",
    "default": "Full",
    "choices": [{"title": "Full", "value": "0.01"}, {"title": "Partial", "value": "0.3"}],
}


def buoyancy(session):
    return [next(line.u for line in output.budget if line.input == "d_buoy") for output in outputs(session)]


def typed(session, name):
    return dict(session.readings.filter(name=name).values_list("run", "value"))


def with_immersion(formula="=immersion", **changes):
    inputs = comparison("error").to_data()["inputs"]
    inputs["t_ind"]["sources"].append({"name": "immersion", "u": formula})
    return comparison("error", inputs=inputs, parameters={"immersion": IMMERSION | changes})


@pytest.mark.parametrize(("code", "digest"), BOUND_BY_THE_FIRST_RELEASE.items())
def test_a_stored_procedure_binds_to_the_very_budgets_that_it_did(code, digest):
    definition = released(code)
    points = ChannelBinding(SampleData(definition.first).bench(), RUN, "").points
    budgets = [bind(point, Terms()).budget.to_data() for point in points]
    assert sha256(to_text([definition.to_data(), *budgets])).startswith(digest)


def test_each_run_of_a_balance_says_whether_it_was_just_adjusted(builder, as_metrologist, blank_pdf):
    session = weighing(builder, adjustment="Span adjusted")
    builder.type_in(session, test_load=100, just_adjusted="no")
    builder.type_in(session, "left", test_load=100)
    assert now(session).obstacles == ["Fill in “Just adjusted, as left”."]
    builder.type_in(session, "left", just_adjusted="Sí")
    assert buoyancy(session) == pytest.approx([NOT_ADJUSTED, JUST_ADJUSTED])

    page = as_metrologist.get(session.get_absolute_url()).text
    assert page.count("<select") >= 2
    assert all(option in page for option in ('"0" selected>No<', '"1" selected>Yes<'))
    with pytest.raises(Refusal, match="Only a reading"):
        readings.exclude(session, Slot("just_adjusted", "left"), by=builder.metrologist, reason="Why not")
    [(_section, tables)] = as_metrologist.get(session.get_absolute_url()).context["result_tables"]
    for section, answer in zip(tables, ("No", "Yes"), strict=True):
        url = next(cell.url for cell in section.table.rows[0] if cell.url)
        behind = as_metrologist.get(url).context["readings"]
        assert [row[1].text for row in behind.rows if row[0].text == "Just adjusted"] == [answer]

    kept = builder.issue(session).snapshot.report.readings
    assert {r.run: r.value for r in kept if r.name == "just_adjusted"} == {"found": "0", "left": "1"}


def test_a_parameter_takes_only_what_its_kind_allows(builder):
    session = weighing(builder)
    builder.type_in(session, test_load=0, just_adjusted=2)
    assert now(session).faults[:2] == [
        "Load of the eccentricity test: This must be greater than zero. Correct it.",
        "Just adjusted: “2” is not one of the choices: Yes (1), No (0).",
    ]
    with pytest.raises(Refusal):
        lifecycle.submit(session, by=builder.metrologist)


def test_taking_an_adjustment_back_takes_its_parameters_with_it(builder):
    session = weighing(builder)
    builder.type_in(session, test_load=100, just_adjusted=0)
    for adjustment in ("Span adjusted", ""):
        session = MeasurementSession.objects.get(pk=session.pk)
        session.adjustment = adjustment
        standards = {"weights": [use.standard for use in session.uses.all()]}
        measurements.save_details(session, standards, by=builder.metrologist)
        assert typed(session, "just_adjusted") == {"found": "0"}
        if adjustment:
            builder.type_in(session, "left", just_adjusted=1)
    assert buoyancy(session) == pytest.approx([NOT_ADJUSTED])


def test_a_script_that_names_no_run_still_fills_the_balances_cells(builder, api):
    session = weighing(builder)

    def send(name, value, expect=200, **address):
        body = {"readings": [{"name": name, "value": value, **address}]}
        return api("POST", f"sessions/{session.pk}/readings", body, expect=expect)

    send("test_load", "100")
    assert send("just_adjusted", "0")["cells"][0]["choices"] == {"1": "Yes", "0": "No"}
    assert "not one of the choices" in str(send("just_adjusted", "2", expect=422))
    api("PATCH", f"sessions/{session.pk}", {"adjustment": "Span adjusted"})
    assert typed(session, "test_load") == {"found": "100", "left": "100"}
    send("just_adjusted", "1")
    assert typed(session, "just_adjusted") == {"found": "0", "left": "1"}

    send("just_adjusted", "yes", run="found")
    assert any("“Just adjusted” is “Yes” in both runs" in note for note in cautions(now(session).report))


def test_a_laboratory_that_adopted_the_earlier_balance_is_told_and_led_to_the_corrected_one(
    builder, as_manager, as_metrologist
):
    first = builder.adopt(released("balance").model_copy(update={"title": "Our balance"}))
    session = weighing(builder, first, adjustment="Span adjusted")
    builder.type_in(session, test_load=100, just_adjusted=2)
    assert "is 2, which cannot be right" in as_metrologist.get(session.get_absolute_url()).text
    builder.type_in(session, just_adjusted=1)
    assert buoyancy(session) == pytest.approx([JUST_ADJUSTED, JUST_ADJUSTED])
    assert "U is wrong" in as_metrologist.get(session.get_absolute_url()).text
    assert "needs correcting" in as_manager.get("/").text

    assert "Draft the corrected version" in as_manager.get(first.get_absolute_url()).text
    as_metrologist.post(f"/versions/{first.pk}/next/", {"corrected": "1"})
    draft = Version.objects.get(state="draft")
    assert draft.definition.title == "Our balance"
    services.approve(draft, opened_at=draft.revision, by=builder.manager)
    assert "needs correcting" not in as_manager.get("/").text

    session = measurements.move_to_newer_version(session, by=builder.metrologist)
    assert typed(session, "test_load") == {"found": "100", "left": "100"}
    assert typed(session, "just_adjusted") == {}
    builder.type_in(session, just_adjusted=0)
    builder.type_in(session, "left", just_adjusted=1)
    assert buoyancy(session) == pytest.approx([NOT_ADJUSTED, JUST_ADJUSTED])
    assert now(session).report.flaws == []


def test_a_choice_is_edited_exported_and_gives_its_number_to_formulas(builder, as_metrologist):
    draft = services.draft(with_immersion(), by=builder.metrologist)
    page = editor_of(as_metrologist, draft).fill(
        "parameters-0-choices-", 1, title="", title_other="", value=""
    )
    assert "at least two choices" in page.save().text
    page = editor_of(as_metrologist, draft).fill("parameters-0-choices-", -1, title="Surface", value="1,5")
    assert page.save().status_code == 302
    draft = Version.objects.get()
    assert files.read(files.write(draft.definition).encode()) == draft.definition
    version = services.approve(draft, opened_at=draft.revision, by=builder.manager)

    master = builder.standard(kind="scale", description="M", tag="M", unit="°C", drift_limit="0.01")
    points = [{"nominal": 50, "result": 0, "U": 0.02, "k": 2}]
    builder.certificate(master, "I", "1", 9, meaning="correction", points=points)
    item = builder.instrument(description="T", tag="T", unit="°C", resolution="0.1", range_to="100")
    session = builder.open(item, version, {"master": [master]}, points=[50])
    builder.type_in(session, reference=50, reading=50.1)
    for answer, u in [("", 0.01), ("surface", 1.5)]:
        if answer:
            builder.type_in(session, immersion=answer)
        assert [line.u for line in outputs(session)[0].budget if line.source == "immersion"] == [u]

    renumbered = [{"title": "Full", "value": "1.5"}, {"title": "Surface", "value": "2"}]
    builder.adopt(with_immersion(choices=renumbered))
    assert typed(measurements.move_to_newer_version(session, by=builder.metrologist), "immersion") == {
        "": "2"
    }


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"default": "Half"}, "not one of the choices"),
        ({"kind": "number"}, "It has choices"),
        ({"kind": "yes_no", "choices": [], "default": True}, "has no unit"),
        ({"kind": "positive", "choices": [], "default": 0}, "greater than zero"),
        ({"choices": [{"title": "Full", "value": 1}, {"title": "full", "value": 2}]}, "told apart"),
        ({"choices": [{"title": "Full", "value": 1}, {"title": "Partial", "value": "1.0"}]}, "told apart"),
        ({"choices": [{"title": "Full", "value": 1}, {"title": "Partial", "value": -1}]}, "Partial"),
    ],
)
def test_the_trial_refuses_an_unsound_parameter(changes, cause):
    assert cause in dry_run(with_immersion(**changes)).faults[0]
