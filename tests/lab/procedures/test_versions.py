import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile

from lab.audit.records import Conflict
from lab.measurements import services as measurements
from lab.procedures import services
from lab.procedures.dry_run.running import dry_run
from lab.procedures.format import files
from lab.procedures.models import Version
from lab.refusal import Refusal
from tests.laboratory import approved, built_in, caliper, fill_in, outputs


def with_input(**given):
    data = built_in("caliper").to_data()
    return built_in("caliper", inputs=data["inputs"] | {"L_b": given})


@pytest.mark.parametrize(
    ("definition", "cause"),
    [
        (lambda: built_in("caliper", model="e = L_c - L_x"), "L_x"),
        (lambda: built_in("caliper", model="e = L_c - δT"), "δT"),
        (lambda: built_in("caliper", model="y = L_c - L_b"), "'e'"),
        (lambda: built_in("caliper", points=["ten"]), "not a number"),
        (lambda: built_in("caliper", unit="furlongs per"), "not a known unit"),
        (lambda: with_input(standard="blocks"), "what to take"),
        (lambda: with_input(standard="rings", take="value"), "rings"),
        (lambda: with_input(value="=L_b"), "depends on itself"),
        (lambda: with_input(value="=when(point < 0, typo, point)"), "typo"),
        (lambda: with_input(value=1, readings="reading"), "one estimate"),
        (lambda: with_input(value="=100*point/point"), "divides by zero"),
        (lambda: with_input(value=1, sources=[{"name": "a", "U": 1}]), "neither k nor"),
    ],
)
def test_a_procedure_that_cannot_evaluate_cannot_be_approved_and_its_page_says_why(
    as_manager, manager, definition, cause
):
    assert cause in dry_run(definition()).faults[0]
    draft = services.draft(definition(), by=manager)
    with pytest.raises(Refusal, match="fails its trial"):
        services.approve(draft, opened_at=draft.revision, by=manager)
    assert "Fails its trial" in as_manager.get(draft.get_absolute_url()).text
    # The editor asks for the missing k, and its drop-down says what to take.
    told = {"neither k nor": "Still to do", "what to take": "Evaluates"}.get(cause, "Fails its trial")
    assert told in as_manager.get(f"/versions/{draft.pk}/edit/").text


def test_only_a_manager_approves_and_only_what_they_read(metrologist, manager):
    draft = services.draft(built_in("caliper"), by=metrologist)
    with pytest.raises(PermissionDenied):
        services.approve(draft, opened_at=draft.revision, by=metrologist)
    services.write(draft, built_in("caliper", title="Changed"), opened_at=draft.revision, by=metrologist)
    with pytest.raises(Refusal, match="changed after you opened it"):
        services.approve(draft, opened_at=draft.revision, by=manager)
    with pytest.raises(Conflict):
        services.write(draft, built_in("caliper", title="Other"), opened_at=draft.revision, by=manager)


def test_an_approved_version_never_changes(builder):
    version = approved(builder, "caliper")
    with pytest.raises(Refusal, match="no longer a draft"):
        services.write(
            version, built_in("caliper", title="Changed"), opened_at=version.revision, by=builder.manager
        )
    with pytest.raises(Refusal, match="no longer a draft"):
        services.delete_draft(version, by=builder.manager)


def test_a_session_keeps_its_version_until_it_is_moved_with_its_readings(builder, session, as_auditor):
    first = session.version
    second = builder.adopt(built_in("caliper", coverage={"k": 3}))
    assert Version.objects.get(pk=first.pk).state == "retired"
    assert outputs(session)[0].k == 2
    with pytest.raises(Refusal, match="Only an approved"):
        measurements.open_session(session.instrument, first, by=builder.metrologist)
    measurements.move_to_newer_version(session, by=builder.metrologist)
    assert outputs(session)[0].reported.U == "0.019"  # 3 × 0.006178
    changes = as_auditor.get(f"/versions/{first.pk}/compare/{second.pk}/").context["changes"]
    assert changes == [("Fixed k", "2", "3")]


def test_readings_never_move_to_a_version_that_reads_them_in_another_unit(builder, session):
    parameters = built_in("caliper").to_data()["parameters"]
    parameters["play"]["unit"] = "µm"
    builder.type_in(session, play="0.02")
    builder.adopt(built_in("caliper", parameters=parameters))
    with pytest.raises(Refusal, match="play"):
        measurements.move_to_newer_version(session, by=builder.metrologist)


def test_only_authorised_people_use_a_restricted_procedure(builder, session, as_manager, as_metrologist):
    url = f"/procedures/{session.version.procedure_id}/authorised/"
    assert fill_in(as_manager, url, restricted=True, people=[builder.manager.pk]).status_code == 302
    session.refresh_from_db()
    for step in (
        lambda: builder.submit(session),
        lambda: builder.open(session.instrument, session.version, {}),
    ):
        with pytest.raises(Refusal, match="not authorised"):
            step()
    assert "only read" in as_metrologist.get(session.get_absolute_url()).text
    assert "Submit for review" in as_manager.get(session.get_absolute_url()).text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_exported_procedure_imports_as_the_next_draft(builder, as_metrologist, encoding):
    version = approved(builder, "caliper")
    text = as_metrologist.get(f"/versions/{version.pk}/export/").text.replace("\n", "\r\n")
    as_metrologist.post("/procedures/import/", {"file": SimpleUploadedFile("p.toml", text.encode(encoding))})
    draft = Version.objects.get(state="draft")
    assert (draft.number, draft.stored_definition) == (2, version.stored_definition)


def test_an_import_names_a_misspelt_key(as_metrologist):
    text = files.write(built_in("caliper")).replace("half_width", "halfwidth", 1)
    response = as_metrologist.post(
        "/procedures/import/", {"file": SimpleUploadedFile("p.toml", text.encode())}
    )
    assert "half_width" in response.context["form"].errors["file"][0]


def test_an_instrument_keeps_its_own_points_repeats_and_tolerances(builder, as_metrologist):
    version, instrument = approved(builder, "caliper"), caliper(builder, range_to="100")
    assert [p.nominal for p in services.plan_for(instrument, version).points] == ["0", "25", "50", "100"]
    url = f"/instruments/{instrument.pk}/points/{version.pk}/"
    fill_in(as_metrologist, url, points=[{"nominal": "20,5", "tolerance": "+0.02"}], repeats_reading=3)
    plan = measurements.open_session(instrument, version, by=builder.metrologist).plan
    assert ([(p.nominal, p.tolerance) for p in plan.points], plan.repeats) == (
        [("20.5", "+0.02")],
        {"reading": 3},
    )
