"""What keeps a procedure from being approved, and what is said of one that already is."""

import pytest

from lab.measurements.report.warnings import cautions
from lab.procedures import flaws, services
from lab.procedures.dry_run.running import dry_run
from lab.procedures.format import files
from lab.refusal import Refusal
from tests.lab.procedures.cases import approved_unchecked
from tests.laboratory import approved, built_in, caliper_session, comparison, fill_in, now


def with_source(formula):
    inputs = comparison("error").to_data()["inputs"]
    inputs["t_ind"]["sources"].append({"name": "floor", "u": formula})
    return comparison("error", inputs=inputs)


@pytest.mark.parametrize(
    "definition",
    [
        lambda: comparison("error", model="y = t_ind - t_true + max(d, 0,2)"),
        lambda: with_source("=max(instrument.resolution, 0,2)"),
        lambda: with_source("=abs(mean(0,2*reading))"),
        lambda: comparison("error", indication="max(reading, 0,2)"),
        lambda: comparison("error", figures=[{"title": "Least", "value": "min(reading, 0,2)"}]),
    ],
)
def test_a_decimal_comma_is_pointed_out_and_stops_approval(builder, definition):
    assert "0,2" in dry_run(definition()).faults[0]
    with pytest.raises(Refusal, match="fails its trial"):
        builder.adopt(definition())


@pytest.mark.parametrize("formula", ["=mean(1, 2)", "=max(0.1,0.2)", "=when(point>1,1,2)"])
def test_commas_that_can_only_separate_arguments_pass(formula):
    assert dry_run(with_source(formula)).faults == []


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"rounding": {"digits": 4}}, "4 significant digits"),
        ({"rounding": {"digits": 3}}, "3 significant digits"),
        ({"coverage": {"k": 0.5}}, "at least 1"),
        ({"coverage": {"probability": 0.1}}, "at least 50 %"),
        ({"monte_carlo": {"trials": 100}}, "at least 10000 trials"),
        ({"points": ["150 %"]}, "outside every range"),
        ({"conditions": {"room": {"title": "Room", "unit": "°C", "lower": 22, "upper": 18}}}, "lower limit"),
    ],
)
def test_an_imported_file_is_held_to_what_the_editor_allows(changes, cause):
    definition = files.read(files.write(comparison("error", **changes)).encode())
    assert cause in dry_run(definition).faults[0]


def test_a_version_approved_with_four_digits_stops_work_until_it_is_corrected(builder):
    version = approved_unchecked(builder, built_in("caliper", rounding={"digits": 4}))
    [fault] = now(caliper_session(builder, version=version)).faults
    assert "4 significant digits" in fault
    assert builder.adopt(flaws.corrected(version.definition)).definition.first.rounding.digits == 2


def test_a_version_approved_with_a_decimal_comma_is_pointed_out(builder, as_manager):
    version = approved_unchecked(builder, built_in("caliper", indication="max(reading, 0,2)"))
    assert any("decimal mark" in n for n in cautions(now(caliper_session(builder, version=version)).report))
    assert "needs correcting" in as_manager.get("/procedures/").text
    assert "0,2" in as_manager.get(version.get_absolute_url()).text


@pytest.mark.parametrize("code", ["Micrometer", "MICRÓMETER"])
def test_a_code_cannot_differ_from_another_only_by_capitals_or_accents(builder, code):
    approved(builder, "micrometer")
    with pytest.raises(Refusal, match="too like that of the procedure “micrometer”"):
        services.draft(built_in("micrometer").model_copy(update={"code": code}), by=builder.metrologist)


@pytest.mark.parametrize(
    ("constant", "share", "accepted"), [("0", "", False), ("0,0 µm", "", False), ("0", "1 ppm", True)]
)
def test_a_cmc_of_zero_is_refused(builder, as_manager, constant, share, accepted):
    approved(builder, "caliper")
    line = {"quantity": "length", "unit": "mm", "range_from": "0", "range_to": "100"}
    response = fill_in(as_manager, "/scope/new/", **line, constant=constant, share=share)
    assert (response.status_code == 302) == accepted
    assert ("A CMC of zero" in response.text) != accepted
