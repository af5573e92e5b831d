"""What the editor saves, keeps and refuses."""

import tomllib

import pytest

from lab.audit import trail
from lab.procedures import services
from lab.procedures.editor.checking import checked
from lab.procedures.format import files
from lab.procedures.models import Version
from lab.procedures.outline.procedure import outlined
from lab.procedures.worked_examples.checking import check
from lab.refusal import Refusal
from tests.lab.procedures.editor.page import Editor, editor_of
from tests.laboratory import approved, built_in
from tests.servers import ROOT
from tests.whole_instruments import METER, PIPETTE, procedure

RELEASED = sorted(ROOT.glob("tests/releases/*/*.procedure.toml"))
EVERY = {
    **files.library(),
    **{f"{file.parent.name}/{file.name}": files.read(file.read_bytes()) for file in RELEASED},
    "meter": procedure(METER),
    "pipette of two limits": procedure(PIPETTE),
}


@pytest.fixture
def drafted(metrologist):
    return lambda definition: services.draft(definition, by=metrologist)


def stored():
    return Version.objects.get().stored_definition


@pytest.mark.parametrize("name", EVERY)
def test_a_procedure_changes_only_where_it_is_retyped(as_metrologist, drafted, name):
    draft = drafted(EVERY[name])
    for language in ("en", "es"):
        as_metrologist.post("/language/", {"language": language})
        page = editor_of(as_metrologist, draft)
        assert (page.value("language"), page.save().status_code) == (language, 302), page.faults()
        assert (stored(), Version.objects.get().revision) == (draft.stored_definition, draft.revision)
    page = editor_of(as_metrologist, draft).fill(title="Mío", title_other="")
    assert page.save().status_code == 302, page.faults()
    assert repr(stored()) == repr(draft.stored_definition | {"title": "Mío"})
    assert as_metrologist.get(draft.get_absolute_url()).status_code == 200


def test_keys_with_no_field_are_kept(as_metrologist, drafted):
    examples = files.library()["caliper"].to_data()["worked_examples"]
    draft = drafted(built_in("caliper", monte_carlo={"seed": 7}, worked_examples=examples))
    assert (
        editor_of(as_metrologist, draft).type("sections-0-monte_carlo_digits", "1").save().status_code == 302
    )
    assert stored()["monte_carlo"] == {"seed": 7, "digits": 1}
    assert stored()["worked_examples"] == draft.stored_definition["worked_examples"] != []

    later = tomllib.loads(PIPETTE)
    later["inputs"]["m"]["sources"][0]["later"] = 2
    whole = outlined(later)
    whole.lists["sections"][0].lists["inputs"][0].lists["sources"][0].texts["size"] = "0.03"
    [source] = checked(whole, None, 2, is_new=False).data["inputs"]["m"]["sources"]
    assert source == {"name": "balance", "u": "0.03", "later": 2}


@pytest.mark.parametrize("code", ["balance", "caliper"])
def test_worked_examples_follow_their_section(as_metrologist, drafted, code):
    draft = drafted(files.library()[code])
    page = editor_of(as_metrologist, draft).press("add sections").type("sections-0-name", "first")
    page.save(as_it_is="1")
    editor_of(as_metrologist, draft).press("remove sections-section-").save()
    for key in ("first", "renamed"):
        editor_of(as_metrologist, draft).type("sections-first-name", key).save()
        definition = Version.objects.get().definition
        assert (list(definition.sections), check(definition).faults) == ([key], [])
        assert definition.worked_examples[0].points[0].section == key


def test_format_1_stays_until_something_new_is_used(as_metrologist, drafted):
    draft = drafted(EVERY["0.1.0/caliper.procedure.toml"])
    page = editor_of(as_metrologist, draft).press("add sections").press("remove sections-1-")
    page.type("sections-0-points-at", "10; 20").save()
    assert stored() == draft.stored_definition | {"points": ["10", "20"]}
    assert stored()["format"] == 1
    editor_of(as_metrologist, draft).type("sections-0-output_minimum_U", "20 µm").save()
    assert (stored()["format"], stored()["output"]["minimum_U"]) == (2, "20 µm")


def test_a_spanish_reader_edits_a_built_in_text_and_its_english_stays(as_metrologist, drafted):
    draft = drafted(built_in("balance"))
    as_metrologist.post("/language/", {"language": "es"})
    page = editor_of(as_metrologist, draft)
    assert page.value("standards-title") == "Pesas"
    page.type("standards-title", "Pesas patrón")
    as_metrologist.post("/language/", {"language": "en"})  # in another tab
    page.save()
    both = {"weights": {"title": {"en": "Weights", "es": "Pesas patrón"}, "kind": "pieces"}}
    assert stored() == draft.stored_definition | {"standards": both}


def test_a_stale_save_is_refused_with_its_text_and_the_differences(as_metrologist, drafted):
    draft = drafted(procedure(METER))
    first, second = editor_of(as_metrologist, draft), editor_of(as_metrologist, draft)
    first.type("sections-acv-columns-repeats", "4").save()
    response = second.fill(method="Mine").save()
    assert ("AC voltage › Readings at every point › Reading › Repeats", "4", "3") in response.context[
        "differences"
    ]
    assert (second.value("method"), "method" in stored()) == ("Mine", False)
    assert (second.save().status_code, stored()["method"]) == (302, "Mine")


def test_text_outlives_a_draft_that_was_approved_or_deleted_meanwhile(as_metrologist, drafted, manager):
    draft = drafted(procedure(PIPETTE))
    page = editor_of(as_metrologist, draft).fill(method="Mine")
    services.delete_draft(draft, by=manager)
    assert (page.save().status_code, stored()["method"]) == (302, "Mine")
    draft = Version.objects.get()
    page = editor_of(as_metrologist, draft).fill(method="Later")
    services.approve(draft, opened_at=draft.revision, by=manager)
    assert "no longer a draft" in page.save().text
    assert (page.value("method"), stored()["method"]) == ("Later", "Mine")


def test_an_unfinished_procedure_is_saved_reopened_and_cannot_be_approved(as_manager, manager):
    page = Editor(as_manager, "/procedures/new/").fill(title="Tachometer", code="T-1")
    page.fill("sections-0-", model="e = n - (n_ref", unit="rpm").press("add sections-0-inputs")
    page.fill("sections-0-inputs-0-", name="n", estimate="standard")
    page.fill("sections-0-inputs-0-sources-", name="display", given_as="U")
    assert "Save it unfinished" in page.save().text
    assert page.save(as_it_is="1").status_code == 302

    draft = Version.objects.get()
    assert "unfinished" in as_manager.get(draft.get_absolute_url()).text
    assert "n_ref" in as_manager.get(f"/versions/{draft.pk}/export/").text
    assert "Tachometer" in as_manager.get("/procedures/").text
    with pytest.raises(Refusal, match="unfinished"):
        services.approve(draft, opened_at=draft.revision, by=manager)
    page = editor_of(as_manager, draft)
    names = ("model", "inputs-0-estimate", "inputs-0-sources-given_as")
    assert [page.value(f"sections-0-{name}") for name in names] == ["e = n - (n_ref", "standard", "U"]


def test_a_draft_that_is_finished_again_keeps_its_examples(as_metrologist, drafted):
    draft = drafted(files.library()["caliper"])
    editor_of(as_metrologist, draft).press("add sections-0-results").save(as_it_is="1")
    assert Version.objects.get().unfinished
    editor_of(as_metrologist, draft).press("remove sections-0-results-0-").save()
    assert (Version.objects.get().unfinished, stored()) == (None, draft.stored_definition)


def test_what_would_be_lost_cannot_be_saved_even_unfinished(as_metrologist, drafted):
    page = editor_of(as_metrologist, drafted(procedure(PIPETTE))).type("sections-0-inputs-1-name", "m")
    assert "Save it unfinished" not in page.save(as_it_is="1").text
    assert "names two things" in page.faults()["sections-0-inputs-1-name"]


def test_a_new_procedure_cannot_take_a_code_in_use(builder, as_metrologist):
    page = Editor(as_metrologist, f"/procedures/new/?like={approved(builder, 'caliper').pk}")
    page.fill(code="Caliper").save()
    assert "Another procedure" in page.faults()["code"]
    assert page.fill(code="caliper-inside").save().status_code == 302


def test_what_a_result_means_has_no_default(as_metrologist):
    assert Editor(as_metrologist, "/procedures/new/").value("sections-0-output_meaning") == ""


def test_the_trail_tells_a_change_by_name_and_misses_none(as_metrologist, drafted):
    draft = drafted(procedure(METER))
    editor_of(as_metrologist, draft).type("sections-acv-columns-repeats", "4").save()
    change, _digest = trail.history(draft).first().changes
    assert change == ("definition › Sections › acv › Readings at every point › reading › Repeats", "3", "4")
    editor_of(as_metrologist, draft).press("up sections-acv-").save()
    assert list(stored()["sections"]) == ["acv", "dcv"]


@pytest.mark.parametrize("junk", ["[", "[1]", '{"output": 3, "title": [], "settings": 1}', '{"unit": NaN}'])
def test_a_damaged_post_is_answered(as_metrologist, drafted, junk):
    page = editor_of(as_metrologist, drafted(procedure(METER)))
    for control in page.form.xpath(".//input[contains(@name, 'stored')]"):
        control.value = junk
    assert page.press("add nothing").save(as_it_is="1").status_code in (200, 302)
    assert as_metrologist.get(page.url).status_code == 200
    assert as_metrologist.post(page.url, {"title": "x"}).status_code == 200
