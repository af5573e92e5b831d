import pytest
from django.utils import translation

from lab.audit.models import Event
from lab.equipment.datasheet import DataSheet
from lab.equipment.forms.instruments import TOLERANCE_HELP
from lab.equipment.importing import targets
from lab.equipment.models import Instrument
from lab.procedures.format.files import library
from tests.laboratory import now, pdf_text


def in_spanish(client):
    assert client.post("/language/", {"language": "es", "next": "/people/"}).url == "/people/"
    return client


def test_each_person_chooses_their_language(as_metrologist, as_manager):
    assert "Patrones" in in_spanish(as_metrologist).get("/").text
    assert "Standards" in as_manager.get("/").text
    assert "Patrones" in as_manager.get("/", headers={"Accept-Language": "es-MX"}).text
    as_manager.post("/language/", {"language": "en"})
    assert "Standards" in as_manager.get("/", headers={"Accept-Language": "es-MX"}).text


def test_the_way_back_stays_on_this_site(as_auditor):
    assert as_auditor.post("/language/", {"language": "es", "next": "//localhost/"}).url == "/"


def test_a_session_in_spanish_has_local_numbers_dates_and_procedure(builder, session, as_metrologist):
    page = in_spanish(as_metrologist).get(session.get_absolute_url()).text
    assert all(
        words in page for words in ("(−0,200 ± 0,012) mm", f"{builder.days_ago(0):%d/%m/%Y}", "Paralelismo")
    )
    assert library()["caliper"].title not in page
    budget = as_metrologist.get(f"/measurements/{session.pk}/budget/?run=found&channel=&point=1").text.lower()
    assert all(words in budget for words in ("incertidumbre típica", "factor de cobertura", "0,00618"))


def test_the_language_changes_no_budget_no_event_and_no_certificate(
    builder, session, as_metrologist, as_manager
):
    in_english = now(session).report
    in_spanish(as_metrologist).post(f"/measurements/{session.pk}/submit/")
    assert session.submissions.get().stored_report == in_english.to_data()
    assert Event.objects.latest("number").changes == [("state", "draft", "in_review")]
    draft = in_spanish(as_manager).get(f"/measurements/{session.pk}/draft.pdf")
    assert "(−0.200 ± 0.012) mm" in pdf_text(draft.content)


@pytest.mark.parametrize(
    ("example", "limits"),
    [
        ("±0,02", (-0.02, 0.02)),
        ("+0,03 / -0,01", (-0.01, 0.03)),
        ("0,5 % de la lectura + 2 dígitos", (-0.06, 0.06)),
        ("0,25 % FS", (-0.1, 0.1)),
    ],
)
def test_the_tolerances_that_the_spanish_help_shows_can_be_typed(example, limits):
    meter = Instrument(unit="V", resolution="0.01", range_from="0", range_to="40")
    with translation.override("es"):
        assert example in str(TOLERANCE_HELP)
        assert DataSheet(meter.function(), 8).limits(example) == pytest.approx(limits)


def test_no_spanish_head_is_imported_as_another_column():
    with translation.override("es"):
        for columns in (targets.CUSTOMERS, targets.INSTRUMENTS, targets.PIECES, targets.CHARACTERISTICS):
            heads = {place: str(column.label) for place, column in enumerate(columns)}
            assert list(targets.recognise(heads, columns).values()) == [column.key for column in columns]
