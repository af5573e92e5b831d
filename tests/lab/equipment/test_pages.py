import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from lab.equipment.models import Calibration, Customer, Instrument
from tests.laboratory import caliper, customer, fill_in, form_data, gauge_block

CALIPER = {"description": "Caliper", "serial": "00123", "unit": "mm", "resolution": "0,010"}


def test_serials_and_trailing_zeros_are_kept_as_typed(as_metrologist):
    fill_in(as_metrologist, "/instruments/new/", **CALIPER, channels="T1; T2")
    assert Instrument.objects.values_list("serial", "resolution", "channels").get() == (
        "00123",
        "0.010",
        ["T1", "T2"],
    )


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("resolution", "0.O1", "not a number"),
        ("resolution", "-1", "greater than zero"),
        ("unit", "milimetres", "not a known unit"),
        ("tolerance", "2 kg", "cannot be converted"),
        ("serial", "", "serial number or a tag"),
        ("data_sheet", [{"name": "jaw", "value": "tall"}], "cannot be read"),
    ],
)
def test_a_slip_gets_a_message_at_its_field_and_the_form_keeps_the_rest(as_metrologist, field, value, cause):
    response = fill_in(as_metrologist, "/instruments/new/", **CALIPER | {field: value}, maker="Kept")
    assert cause in response.context["form"].errors[field][0]
    assert 'value="Kept"' in response.text


def test_an_instrument_is_not_registered_twice(as_metrologist):
    fill_in(as_metrologist, "/instruments/new/", **CALIPER)
    assert "already has it" in fill_in(as_metrologist, "/instruments/new/", **CALIPER).text


def test_a_decision_rule_needs_who_agreed_and_when(as_metrologist):
    response = fill_in(as_metrologist, "/customers/new/", name="A", address="B", decision_rule="simple")
    assert set(response.context["form"].errors) == {"agreed_by", "agreed_on"}


def test_two_people_editing_one_record_never_overwrite_each_other_silently(
    builder, as_metrologist, as_manager
):
    url = f"/customers/{customer(builder).pk}/edit/"
    opened = as_metrologist.get(url).context["form"]
    fill_in(as_manager, url, telephone="111")
    refused = as_metrologist.post(url, form_data(opened, contact="Pilar"))
    assert "Marta Ruiz changed this record" in refused.text
    assert ("telephone", "111", "") in refused.context["differences"]
    assert Customer.objects.values_list("telephone", "contact").get() == ("111", "")
    as_metrologist.post(url, form_data(refused.context["form"], telephone="111"))
    assert Customer.objects.values_list("telephone", "contact").get() == ("111", "Pilar")


def test_what_is_in_use_cannot_be_deleted(builder, session, as_manager):
    unused = caliper(builder, serial="unused", customer=session.instrument.customer)
    for kind, pk in [
        ("customers", unused.customer_id),
        ("instruments", session.instrument_id),
        ("instruments", session.uses.get().standard_id),
    ]:
        assert "is in use" in as_manager.post(f"/{kind}/{pk}/delete/", follow=True).text
    spare = builder.standard(kind="pieces", description="Spare", tag="S", unit="mm")
    for record in (unused, spare):
        as_manager.post(f"/instruments/{record.pk}/delete/")
    assert Instrument.objects.count() == 2
    assert "Deleted" in as_manager.get("/trail/?q=unused").text


def test_a_receipt_is_logged_with_its_attachment_and_opens_the_next_session(builder, session, as_metrologist):
    instrument = session.instrument
    upload = SimpleUploadedFile('albarán "1".html', b"<script>")
    fill_in(
        as_metrologist,
        f"/instruments/{instrument.pk}/log/",
        kind="received",
        text="Scratched",
        location="Shelf 2",
        upload=upload,
    )
    instrument.refresh_from_db()
    assert (instrument.status, instrument.location) == ("received", "Shelf 2")
    download = as_metrologist.get(instrument.log.get().attachment.get_absolute_url())
    assert (download.content, download["Content-Type"]) == (b"<script>", "application/octet-stream")
    assert download["Content-Disposition"].startswith("attachment")
    opened = builder.open(instrument, session.version, {})
    assert (opened.received_on, opened.condition) == (builder.days_ago(0), "Scratched")


@pytest.fixture
def enter(builder, as_metrologist):
    def enter_certificate(kind="pieces", **fields):
        standard = builder.standard(kind=kind, description="Standard", tag="S", unit="mm")
        facts = {"issuer": "I", "number": "1", "calibrated_on": builder.days_ago(3)}
        return fill_in(as_metrologist, f"/standards/{standard.pk}/calibrations/new/", **facts | fields)

    return enter_certificate


def point(result, nominal="100", **more):
    return {"nominal": nominal, "result": result, "U": "0,0001", "k": "2"} | more


@pytest.mark.parametrize(
    ("fields", "field", "cause"),
    [
        ({"points": [point("0.0001")]}, "meaning", "required"),
        ({"meaning": "value", "points": [point("0.0001")]}, "meaning", "too small to be true values"),
        ({"meaning": "error", "points": [point("100.0001")]}, "meaning", "look like true values"),
        ({"meaning": "error", "points": [point("0"), point("0", "100.0")]}, "points", "twice"),
        ({"meaning": "error", "points": [point("0", k="")]}, "points", "marked cells"),
        (
            {"meaning": "error", "points": [point("0")], "result_unit": "g"},
            "result_unit",
            "cannot be converted",
        ),
        (
            {"meaning": "error", "points": [point("0")], "calibrated_on": "2999-01-01"},
            "calibrated_on",
            "future",
        ),
    ],
)
def test_a_miscopied_certificate_is_refused(enter, fields, field, cause):
    assert cause in enter(**fields).context["form"].errors[field][0]


@pytest.mark.parametrize(
    "fields",
    [
        {"meaning": "error", "points": [point("0.00010", label="100*")]},
        {
            "kind": "scale",
            "meaning": "value",
            "method": "fit",
            "points": [point("10.1", "10"), point("100.1")],
        },
        {"kind": "characterised", "characteristics": [{"name": "stability", "at": "8", "value": "0,02"}]},
        {
            **{"kind": "scale", "meaning": "error", "method": "curve", "curve_from": "0", "curve_to": "10"},
            "terms": [{"b": "0.1", "c0": "4e-6"}, {"b": "0.01", "c0": "-1e-6", "c1": "1e-6"}],
        },
    ],
)
def test_a_certificate_is_shown_and_corrected_with_a_reason_and_nothing_else_changes(
    enter, as_metrologist, fields
):
    enter(**fields, upload=SimpleUploadedFile("scan.pdf", b"%PDF"))
    before = Calibration.objects.get()
    assert "Download the original" in as_metrologist.get(before.get_absolute_url()).text
    assert as_metrologist.get(before.standard.get_absolute_url()).status_code == 200
    url = f"/calibrations/{before.pk}/edit/"
    assert "reason" in fill_in(as_metrologist, url, number="2").context["form"].errors
    fill_in(as_metrologist, url, number="2", reason="Typo")
    after = Calibration.objects.get()
    assert (after.number, after.stored_results, after.scan_id) == ("2", before.stored_results, before.scan_id)


def test_a_standards_page_shows_its_corrections_over_the_years(builder, as_auditor):
    block = gauge_block(builder)
    builder.certificate(
        block,
        "I",
        "old",
        500,
        meaning="value",
        points=[{"nominal": 100, "result": "99.99995", "U": "0.0001", "k": 2}],
    )
    assert all(cell in as_auditor.get(block.get_absolute_url()).text for cell in ("−50 ± 100", "0 ± 97"))
    assert as_auditor.get(f"/instruments/{block.pk}/history.svg")["Content-Type"] == "image/svg+xml"
