import pytest
from django.core.exceptions import PermissionDenied

from lab.audit import trail
from lab.procedures import services
from lab.procedures.format import files
from lab.procedures.models import Version
from lab.procedures.worked_examples.needs import standard_functions
from lab.procedures.worked_examples.services import remove_example
from lab.procedures.worked_examples.setup.records import standard_unit
from lab.refusal import Refusal
from tests.laboratory import PARALLELISM, READINGS, built_in, fill_in, form_data
from tests.whole_instruments import METER, procedure
from tests.worked_examples import METER_WITH_EXAMPLE, PIPETTE_WITH_EXAMPLE

WITH_EXAMPLES = {code: d for code, d in files.library().items() if d.worked_examples}
WITH_EXAMPLES |= {"meter": procedure(METER_WITH_EXAMPLE), "pipette": procedure(PIPETTE_WITH_EXAMPLE)}
BLOCKS = "standards__blocks__0__"


def examples(version):
    return Version.objects.get(pk=version.pk).definition.worked_examples


def points_field(form, key=""):
    return next(entry.name for entry in form.entries if entry.path == ("points", key))


def caliper_example(form, point=None, **changes):
    """The published example, with decimal commas."""
    row = {"at": "100", "readings__reading": READINGS.replace(".", ",")}
    row |= {"expected__value": "-0,200", "expected__U": "0,012"} | (point or {})
    typed = {
        "title": "At 100 mm",
        "source": "The paper",
        "instrument__resolution": "0,01",
        f"{BLOCKS}drift_limit": "30 nm",
        f"{BLOCKS}certificate__meaning": "correction",
        f"{BLOCKS}certificate__points": [{"nominal": "100", "result": "0", "U": "97 nm"}],
        "conditions__temperature": "19,5 19,75",
        "parameters__warmer_by": "0,2",
        "tests__parallelism": PARALLELISM,
        points_field(form): [row],
    }
    return form_data(form, **typed | changes)


@pytest.fixture
def draft(metrologist):
    return services.draft(built_in("caliper"), by=metrologist)


def typed_in(client, version, point=None, **changes):
    url = f"/versions/{version.pk}/examples/new/"
    return client.post(url, caliper_example(client.get(url).context["form"], point, **changes))


@pytest.mark.parametrize("code", WITH_EXAMPLES)
def test_the_form_saves_an_untouched_example_unchanged(as_metrologist, metrologist, code):
    draft = services.draft(WITH_EXAMPLES[code], by=metrologist)
    for number, example in enumerate(draft.definition.worked_examples, 1):
        response = fill_in(as_metrologist, f"/versions/{draft.pk}/examples/{number}/")
        assert response.status_code == 302, response.context["form"].errors
        assert examples(draft)[number - 1].to_data() == example.to_data()


def test_a_typed_example_is_shown_with_what_is_computed_and_is_in_the_trail(as_metrologist, draft):
    assert typed_in(as_metrologist, draft).status_code == 302
    page = as_metrologist.get(draft.get_absolute_url()).text
    assert all(text in page for text in ("At 100 mm", "Passes", "−0.200", "−0.1998", "0.0124", "2 of 2"))
    event = trail.history(draft).first()
    assert event.action == "worked example added"
    assert READINGS in str(event.content)


def test_a_version_cannot_be_approved_while_an_example_fails(as_manager, manager, draft):
    assert typed_in(as_manager, draft, {"expected__U": "0.011"}).status_code == 302
    page = as_manager.get(draft.get_absolute_url()).text
    assert ("Differs" in page, "cannot be approved" in page, "/approve/" in page) == (True, True, False)
    with pytest.raises(Refusal, match=r"“At 100 mm”. 100 mm, Error, U: 0.011 mm is expected"):
        services.approve(draft, opened_at=draft.revision + 1, by=manager)
    as_manager.post(f"/versions/{draft.pk}/examples/1/remove/", {"opened_at": draft.revision + 1})
    assert trail.history(draft).first().action == "worked example removed"
    assert services.approve(draft, opened_at=draft.revision + 2, by=manager).state == "approved"


def test_a_change_to_the_model_is_caught_by_the_built_in_example(manager):
    data = files.library()["caliper"].to_data()
    changed = type(files.library()["caliper"]).from_data(
        data | {"model": data["model"].replace("+ L_b", "- L_b")}
    )
    draft = services.draft(changed, by=manager)
    with pytest.raises(Refusal, match="while an example fails"):
        services.approve(draft, opened_at=draft.revision, by=manager)


def test_a_draft_with_faults_still_shows_its_examples_and_offers_no_form(as_metrologist, metrologist):
    draft = services.draft(
        procedure(METER_WITH_EXAMPLE.replace("V_ind - V_ref", "V_ind - (")), by=metrologist
    )
    assert "One volt" in as_metrologist.get(draft.get_absolute_url()).text
    assert (
        "Correct the procedure first"
        in as_metrologist.get(f"/versions/{draft.pk}/examples/1/", follow=True).text
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"instrument__resolution": "fine"}, "not a number"),
        ({"instrument__resolution": ""}, "required"),
        ({"instrument__unit": "kg"}, "has no function “length” in mm"),
        ({"instrument__tolerance": "3 V"}, "V"),
        ({"parameters__warmer_by": ""}, "required"),
        ({"parameters__warmer_by": "2 kg"}, "kg"),
        ({"parameters__jaw_height": "-4"}, "greater than zero"),
        ({"conditions__temperature": "19 20 21"}, "Give one value"),
        ({"tests__parallelism": "99.8 99.8"}, "takes 9 readings"),
        ({f"{BLOCKS}certificate__meaning": ""}, "Say whether"),
        ({f"{BLOCKS}certificate__result_unit": "g"}, "g"),
    ],
)
def test_an_error_is_at_its_field_and_nothing_typed_is_lost(as_metrologist, draft, changes, message):
    response = typed_in(as_metrologist, draft, **changes)
    assert message in response.context["form"].errors[next(iter(changes))][0]
    assert ("99,81 99,80" in response.text, examples(draft)) == (True, [])


@pytest.mark.parametrize(
    ("cell", "typed", "message"),
    [
        ("readings__reading", "99.8 99.8O", "99.8O"),
        ("readings__reading", "", "required"),
        ("at", "100 g", "unit"),
        ("expected__value", "-0.2 kg", "kg"),
    ],
)
def test_an_error_in_a_point_is_at_its_cell(as_metrologist, draft, cell, typed, message):
    form = typed_in(as_metrologist, draft, {cell: typed}).context["form"]
    assert message in form.fields[points_field(form)].widget.faults[0, cell]


def test_a_point_that_the_standard_cannot_make_is_named(as_metrologist, draft):
    form = typed_in(as_metrologist, draft, {"at": "50"}).context["form"]
    assert form.errors[points_field(form)][0].startswith("Point 1 (at 50): No pieces of")


def test_the_form_asks_only_for_what_the_procedure_reads(as_metrologist, draft):
    form = as_metrologist.get(f"/versions/{draft.pk}/examples/new/").context["form"]
    shown = {field.name for card in form.cards() if card.is_open for field in card.fields}
    assert {"instrument__resolution", "parameters__warmer_by"} <= shown
    assert not {"instrument__accuracy_class", "instrument__data_sheet", "parameters__alpha", "guard"} & shown


def test_one_section_of_several_can_be_typed(as_metrologist, metrologist):
    draft = services.draft(procedure(METER), by=metrologist)
    url = f"/versions/{draft.pk}/examples/new/"
    form = as_metrologist.get(url).context["form"]
    names = {entry.path: entry.name for entry in form.entries}
    standard = ("standards", "source", 0, "functions", "AC voltage")
    typed = {
        ("instrument", "functions", "AC voltage", "resolution"): "0.0001",
        (*standard, "drift_limit"): "300 µV",
        (*standard, "certificate", "meaning"): "correction",
        (*standard, "certificate", "points"): [
            {"nominal": "1", "band": "50 Hz", "result": "20 µV", "U": "60 µV"}
        ],
        ("points", "acv"): [
            {
                "at": "1",
                "settings__frequency": "50",
                "readings__reading": "1.0003 1.0004 1.0003",
                "expected__u": "0.0001812",
            }
        ],
    }
    data = form_data(form, title="AC", source="GTC", **{names[path]: value for path, value in typed.items()})
    assert "Passes" in as_metrologist.post(url, data, follow=True).text


def test_a_standard_that_serves_two_quantities_gets_a_function_in_each_unit():
    definition = files.library()["thermo-hygrometer"]
    sections = list(definition.resolved.values())
    found = [
        (f.names[0], f.unit, [s.key for s in f.sections]) for f in standard_functions("chamber", sections)
    ]
    assert found == [("temperature", "°C", ["temperature", "dew_point"]), ("humidity", "%RH", ["humidity"])]
    # The form shows these units where none is typed, so they must be those that are then used.
    assert [standard_unit("chamber", name, sections) for name in ("temperature", "humidity")] == ["°C", "%RH"]


def test_a_second_tab_is_refused_and_then_replaces_only_its_own_example(as_metrologist, draft):
    for title in ("First", "Second"):
        typed_in(as_metrologist, draft, title=title)
    url, revision = f"/versions/{draft.pk}/examples/", draft.revision + 2
    second_tab = form_data(as_metrologist.get(f"{url}2/").context["form"], source="Checked again")
    as_metrologist.post(f"{url}1/remove/", {"opened_at": revision})
    assert (
        "nothing was removed"
        in as_metrologist.post(f"{url}1/remove/", {"opened_at": revision}, follow=True).text
    )
    typed_in(as_metrologist, draft, title="Third")

    refused = as_metrologist.post(f"{url}2/", second_tab)
    assert "changed this record while you were editing" in refused.text
    assert examples(draft)[0].source == "The paper"
    as_metrologist.post(f"{url}2/", form_data(refused.context["form"]))
    assert [(e.title, e.source) for e in examples(draft)] == [
        ("Second", "Checked again"),
        ("Third", "The paper"),
    ]


def test_a_title_can_be_given_in_both_languages(as_metrologist, draft):
    typed_in(as_metrologist, draft, other__title="En 100 mm")
    assert examples(draft)[0].to_data()["title"] == {"en": "At 100 mm", "es": "En 100 mm"}
    as_metrologist.cookies["django_language"] = "es"
    fill_in(as_metrologist, f"/versions/{draft.pk}/examples/1/", title="En cien")
    assert examples(draft)[0].to_data()["title"] == {"en": "At 100 mm", "es": "En cien"}


def test_sending_the_form_twice_makes_one_example(as_metrologist, draft):
    typed_in(as_metrologist, draft)
    assert "this title already" in typed_in(as_metrologist, draft).context["form"].errors["title"][0]


def test_an_approved_version_keeps_its_examples(as_metrologist, manager, auditor, draft):
    typed_in(as_metrologist, draft)
    url = f"/versions/{draft.pk}/examples/1/"
    open_tab = form_data(as_metrologist.get(url).context["form"], title="Late")
    with pytest.raises(PermissionDenied):
        remove_example(draft, 0, opened_at=draft.revision + 1, by=auditor)
    services.approve(draft, opened_at=draft.revision + 1, by=manager)
    assert "no longer a draft" in as_metrologist.post(url, open_tab).text
    assert as_metrologist.get(url).status_code == 302
    assert [example.title for example in examples(draft)] == ["At 100 mm"]
