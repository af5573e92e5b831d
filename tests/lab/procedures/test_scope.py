import pytest
from django.utils import translation

from lab.accounts.models import Laboratory
from lab.procedures.models import Procedure, ScopeEntry
from lab.procedures.scope import cmc_at
from lab.procedures.services import save_scope_entry
from tests.laboratory import approved, built_in, fill_in, outputs, pdf_text


def entry(**fields):
    return ScopeEntry(**{"quantity": "Length", "unit": "mm", "range_from": "0", "range_to": "100"} | fields)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"constant": "3 µm"}, 0.003),
        ({"share": "0,005 %"}, 0.004),
        ({"constant": "0.003", "share": "50 ppm"}, 0.007),
        ({"constant": "3 µm", "share": "50 ppm", "combination": "rss"}, 0.005),
        ({"constant": "3e-6", "unit": "m", "range_to": "0.08"}, 0.003),
        ({"constant": "3 µm", "range_to": "79.9"}, None),
        ({"constant": "3 µm", "quantity": "height"}, None),
        ({"constant": "3 µm", "quantity": "Longitud"}, 0.003),
    ],
)
def test_the_cmc_at_80_mm(fields, expected):
    assert cmc_at([entry(**fields)], built_in("caliper").first, 80, {}) == pytest.approx(expected)


def test_where_ranges_meet_the_larger_holds_and_a_procedures_own_lines_come_first():
    scope = [entry(constant="0.01"), entry(range_from="100", range_to="200", constant="0.02")]
    assert cmc_at(scope, built_in("caliper").first, 100, {}) == 0.02
    scope.append(entry(constant="0.005", procedure=Procedure(code="caliper")))
    assert (
        cmc_at(scope, built_in("caliper").first, 100, {}),
        cmc_at(scope, built_in("caliper").first, 150, {}),
    ) == (0.005, None)
    assert cmc_at(scope, built_in("micrometer").first, 50, {}) == 0.01


def test_a_scope_line_is_named_in_the_readers_language():
    with translation.override("es"):
        assert str(entry(quantity="length", range_from="0.5")) == "longitud, 0,5 – 100 mm"


def accredit():
    Laboratory.objects.update(accreditation_body="ENAC", accreditation_number="LC-123")


def test_a_certificate_never_states_less_than_the_cmc_even_after_rounding(builder, session):
    accredit()
    save_scope_entry(entry(constant="0.01234"), by=builder.manager)
    assert outputs(session)[0].U_calculated == pytest.approx(0.012356, abs=1e-6)
    text = pdf_text(builder.issue(session).pdf)
    assert "(−0.200 ± 0.013) mm" in text
    assert "LC-123" in text


def test_a_point_outside_the_scope_is_marked(builder, session):
    accredit()
    save_scope_entry(entry(constant="0.02", range_to="50"), by=builder.manager)
    wider = builder.open(
        session.instrument,
        session.version,
        {"blocks": [session.uses.get().standard]},
        points=[0, 100],
        repeats={"reading": 2},
    )
    builder.type_in(
        wider, reading="0.00 0.00 99.80 99.80", parallelism="1 " * 9, temperature="20 20", warmer_by=0
    )
    text = pdf_text(builder.issue(wider).pdf)
    assert all(
        words in text
        for words in ("(0.000 ± 0.020) mm †", "0.0096) mm *", "outside the laboratory's accredited scope")
    )
    assert "ENAC" not in pdf_text(builder.issue(session).pdf)


def test_a_laboratory_that_is_not_accredited_marks_nothing(builder, session):
    text = pdf_text(builder.issue(session).pdf)
    assert "ccredit" not in text
    assert "*" not in text


@pytest.mark.parametrize(
    ("field", "value"),
    [("share", "0.05"), ("share", "3 µm"), ("constant", "1 %"), ("constant", "2 g"), ("unit", "kg")],
)
def test_a_line_that_would_be_misread_is_refused_at_its_field(builder, as_manager, field, value):
    approved(builder, "caliper")
    line = {"quantity": "length", "unit": "mm", "range_from": "0", "range_to": "100", "constant": "0.01"}
    assert list(fill_in(as_manager, "/scope/new/", **line | {field: value}).context["form"].errors) == [field]
    assert fill_in(as_manager, "/scope/new/", **line).status_code == 302


@pytest.mark.parametrize(("frequency", "expected"), [("50 Hz", 1e-4), ("1000 Hz", 3e-4), ("20 kHz", None)])
def test_a_line_holds_only_in_its_band(frequency, expected):
    line = {"quantity": "AC voltage", "unit": "V"}
    scope = [
        entry(**line, band="45 … 65 Hz", constant="100 µV"),
        entry(**line, band="1 kHz", constant="300 µV"),
    ]
    section = built_in("multimeter").resolved["acv"]
    assert cmc_at(scope, section, 1, {"frequency": frequency}) == pytest.approx(expected)


def test_a_lines_band_is_typed_and_listed(builder, as_manager):
    approved(builder, "multimeter")
    line = {"quantity": "AC voltage", "unit": "V", "range_from": "0", "range_to": "10", "constant": "1 mV"}
    assert fill_in(as_manager, "/scope/new/", **line, band="45 to 65").context["form"].errors.keys() == {
        "band"
    }
    fill_in(as_manager, "/scope/new/", **line, band="45-65Hz")
    assert "0 … 10 V; 45 Hz … 65 Hz" in as_manager.get("/scope/").text.replace("\xa0", " ")
