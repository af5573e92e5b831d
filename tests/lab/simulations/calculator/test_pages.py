import re
from html import unescape
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from python_calamine import CalamineWorkbook

from lab.audit import trail
from lab.simulations import limits
from lab.simulations.calculator import services
from lab.simulations.models import Calculation, Job
from lab.simulations.work import work_once
from tests.laboratory import fill_in, form_data, pdf_text
from uncertainty import Budget
from uncertainty.examples import load_examples
from uncertainty.files import read_budget

# R = 10 V / 2 mA, with u = 5000 Ω × √(0.3² + 0.4²) % = 25 Ω.
OHM = {
    "title": "=Ohm's law",
    "model": "R = V/I",
    "inputs": {"V": {"value": 10, "unit": "V", "u": "0.3 %"}, "I": {"value": 2, "unit": "mA", "u": "0.4 %"}},
    "outputs": {"R": {"unit": "Ω"}},
    "monte_carlo": {"trials": 100_000},
}
NIST = b"""version=1.5
seed=5
nbVar=2
nbReal=100000
variable0=a;7;10;0.3
variable1=b;7;20;0.4
expression=a+b
correlation=false
"""


def words(response):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


def url(name, calculation, *arguments):
    return reverse(f"calculation_{name}", args=[calculation.pk, *arguments])


def saved(by, **changes):
    return services.create(Budget.from_data(OHM | changes), by=by)


def opened(client, name):
    client.post(reverse("example_open", args=[name]))
    return Calculation.objects.latest("pk")


def upload(client, content, name="budget.txt"):
    return client.post(reverse("calculation_open"), {"file": SimpleUploadedFile(name, content)}, follow=True)


def work():
    while work_once():
        pass


@pytest.fixture
def ohm(metrologist):
    return saved(metrologist)


def test_a_budget_is_built_previewed_saved_and_listed(as_metrologist):
    page = reverse("budget_new")
    data = form_data(
        as_metrologist.get(page).context["form"],
        title="Resistor",
        model="R = V/I",
        inputs=[{"name": "V", "value": "10", "unit": "V"}, {"name": "I", "value": "2", "unit": "mA"}],
        sources=[
            {"input": "V", "given_as": "u", "size": "0,03"},
            {"input": "I", "given_as": "u", "size": "8 µA"},
        ],
        outputs=[{"name": "R", "unit": "Ω"}],
        tolerances=[{"output": "R", "upper": "4990", "rule": "simple"}],
    )
    preview = as_metrologist.post(page, data, headers={"HX-Request": "true"})
    assert "R = (5000 ± 50) Ω Fail" in words(preview)
    assert "<mfrac>" in preview.text
    assert not Calculation.objects.exists()
    result = words(as_metrologist.post(page, data, follow=True))
    assert "R = (5000 ± 50) Ω Fail" in result
    assert "Probability of conformity 34.46 %" in result  # Φ(−0.4)
    assert "Resistor" in words(as_metrologist.get(reverse("calculations"), {"q": "resis"}))
    assert trail.history(Calculation.objects.get()).get().action == "created"


def test_a_refused_form_keeps_what_was_typed(as_metrologist):
    page = fill_in(
        as_metrologist, reverse("budget_new"), model="y = a", inputs=[{"name": "a", "readings": "1; 9.8O"}]
    )
    assert 'value="1; 9.8O"' in page.text
    assert "'9.8O' is not a number" in words(page)
    assert not Calculation.objects.exists()


def test_saving_an_untouched_form_changes_nothing(as_metrologist, ohm):
    assert fill_in(as_metrologist, url("edit", ohm)).status_code == 302
    assert Calculation.objects.get().stored == ohm.stored
    assert trail.history(ohm).count() == 1


def test_a_new_order_or_a_bare_output_is_saved_too(as_metrologist, metrologist):
    calculation = saved(metrologist, model="R = V/I\nP = V*I")
    form = as_metrologist.get(url("edit", calculation)).context["form"]
    inputs, outputs = form["inputs"].value(), form["outputs"].value()
    fill_in(as_metrologist, url("edit", calculation), inputs=inputs[::-1], outputs=[*outputs, {"name": "P"}])
    content = Calculation.objects.get().content
    assert (list(content.inputs), list(content.outputs)) == (["I", "V"], ["R", "P"])


def test_two_editors_cannot_overwrite_each_other_unseen(as_metrologist, as_manager, ohm):
    mine = form_data(as_metrologist.get(url("edit", ohm)).context["form"], title="Mine")
    fill_in(as_manager, url("edit", ohm), title="Theirs")
    assert "Marta Ruiz changed this record" in words(as_metrologist.post(url("edit", ohm), mine))
    assert Calculation.objects.get().title == "Theirs"


def test_a_budget_too_large_for_the_forms_is_shown_but_not_edited(as_metrologist, metrologist):
    inputs = {f"x{n}": {"value": 1, "u": 1} for n in range(225)}
    calculation = services.create(Budget.from_data({"inputs": inputs}), by=metrologist)
    page = words(as_metrologist.get(url("edit", calculation), follow=True))
    assert "The forms cannot hold all of this calculation" in page
    assert "y = 225 ± 30" in page


def test_several_outputs_come_with_their_correlations(as_metrologist):
    calculation = opened(as_metrologist, "gum-h2-impedance")
    page = as_metrologist.get(calculation.get_absolute_url(), {"output": "X"})
    assert page.context["name"] == "X"
    # GUM table H.3.
    assert [cell.text for cell in page.context["summary"].rows[0][-2:]] == ["-0.588", "-0.485"]


def test_every_example_is_offered_and_has_a_page(as_metrologist):
    listing = words(as_metrologist.get(reverse("examples")))
    for example in load_examples().values():
        assert example.title in listing
        page = as_metrologist.post(reverse("example_open", args=[example.name]), follow=True)
        assert page.context["calculation"].title == example.title
        assert 'class="statement"' in page.text, example.name
        assert " ".join((example.note or "").split()) in words(page)


def test_a_file_is_judged_by_its_content(as_metrologist):
    assert "y = 30.00 ± 0.98" in words(upload(as_metrologist, NIST))  # 1.96 × 0.5
    assert "y = b₀ + b₁ x" in words(upload(as_metrologist, b"x = [0, 1, 2]\ny = [1, 3, 5.1]", "line.um"))
    assert [(c.title, c.kind) for c in Calculation.objects.order_by("pk")] == [
        ("budget.txt", "budget"),
        ("line.um", "fit"),
    ]


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x01", "The file is not text."),
        (b"[inputs.a]\nvalue = 1\nU = 2", "U has neither k nor a probability."),
        (b"[inputs.a]\nvalu = 1", "Did you mean 'value'?"),
        (b"x = [1]\ny = [1]", "needs 3 points or more"),
        (f"x = {list(range(2001))}\ny = [1]".encode(), "fits up to 2000 points"),
        (b"#" * (2 * 2**20 + 1), "larger than 2 MB"),
    ],
    ids=["image", "no k", "misspelt", "one point", "many points", "large"],
)
def test_an_unusable_file_is_refused_in_words(as_metrologist, content, says):
    assert says in words(upload(as_metrologist, content))
    assert not Calculation.objects.exists()


def test_monte_carlo_runs_in_the_background_and_never_outlives_its_figures(as_metrologist, ohm):
    assert "<progress" in as_metrologist.post(url("simulate", ohm), follow=True).text
    assert "<progress" in as_metrologist.get(url("progress", ohm)).text
    work()
    assert as_metrologist.get(url("progress", ohm))["HX-Refresh"] == "true"
    fill_in(as_metrologist, url("edit", ohm), title="Renamed")
    page = as_metrologist.get(ohm.get_absolute_url())
    assert page.context["output"].monte_carlo.u == pytest.approx(25, rel=0.01)
    assert as_metrologist.get(page.context["pictures"]["distribution"].url)["Content-Type"] == "image/svg+xml"
    assert "seed" not in Calculation.objects.get().stored["monte_carlo"]
    fill_in(as_metrologist, url("edit", ohm), model="R = 2*V/I")
    assert "Monte Carlo has not been run" in words(as_metrologist.get(ohm.get_absolute_url()))
    assert not Job.objects.exists()


@pytest.mark.parametrize("settings_", [{"trials": 10**9 + 1}, {"max_trials": 10**10}])
def test_too_many_trials_are_refused_and_not_cut_down(as_metrologist, metrologist, settings_):
    page = as_metrologist.post(url("simulate", saved(metrologist, monte_carlo=settings_)), follow=True)
    assert "the limit is 1 000 000 000" in words(page)
    assert not Job.objects.exists()


def test_a_run_past_a_persons_limit_is_refused_until_one_ends(as_metrologist, as_manager, ohm, monkeypatch):
    monkeypatch.setattr(limits, "MOST_JOBS", 1)
    second, third = saved(ohm.created_by), saved(ohm.created_by)
    as_metrologist.post(url("simulate", ohm))
    assert "which is 1 for each person" in words(as_metrologist.post(url("simulate", second), follow=True))
    assert "<progress" in as_manager.post(url("simulate", third), follow=True).text
    work()
    assert "<progress" in as_metrologist.post(url("simulate", second), follow=True).text


@pytest.mark.parametrize(("route", "data"), [("simulate", {"stop": ""}), ("delete", {})])
def test_stopping_or_deleting_ends_the_run(as_metrologist, ohm, route, data):
    as_metrologist.post(url("simulate", ohm))
    assert Job.objects.count() == 1
    as_metrologist.post(url(route, ohm), data)
    assert not Job.objects.exists()
    assert Calculation.objects.exists() == (route == "simulate")


def test_a_copy_is_a_record_of_its_own(as_metrologist, ohm):
    as_metrologist.post(url("copy", ohm))
    assert Calculation.objects.latest("pk").stored == ohm.stored | {"title": "Copy of =Ohm's law"}


def test_a_budget_exports_in_every_format(as_metrologist, as_auditor, ohm, caplog):
    as_metrologist.post(url("simulate", ohm))
    work()

    def export(kind):
        return as_auditor.get(url("export", ohm, kind)).content

    printed = pdf_text(export("pdf"))
    for expected in ("R = (5000 ± 50) Ω", "R = V/I", "-V/I^2", "GUM distribution", "Both gaps"):
        assert expected in printed
    assert [line.message for line in caplog.records if line.name == "weasyprint"] == []
    book = CalamineWorkbook.from_filelike(BytesIO(export("xlsx")))
    assert book.get_sheet_by_name("Result").to_python()[1][3:5] == pytest.approx([5000, 25])
    assert ["Title", "=Ohm's law"] in book.get_sheet_by_name("Model and notes").to_python()
    assert read_budget(export("toml")).to_data() == ohm.stored
    assert "no units" in words(as_auditor.get(url("nist", ohm)))
    assert "Standard uncertainty u 25.0" in words(upload(as_metrologist, export("um")))
    assert Calculation.objects.latest("pk").stored == ohm.stored
    assert "will show the estimate 5000.0" in words(as_auditor.get(url("nist", ohm)))
    edited = export("um").replace(b"expression=", b"expression=1+")
    assert "edited after Traza wrote it" in words(upload(as_metrologist, edited))


def test_a_curve_gives_the_figures_of_gum_h3(as_metrologist, as_auditor):
    calculation = opened(as_metrologist, "gum-h3-thermometer")
    fill_in(as_metrologist, url("edit", calculation), predict="30")
    page = as_auditor.get(calculation.get_absolute_url())
    assert "y = b₀ + b₁ (x − 20)" in words(page)
    assert [cell.text for cell in page.context["predictions"].rows[0]] == ["30", "-0.1494", "0.0041"]
    assert float(page.context["correlations"].rows[0][2].text) == pytest.approx(-0.930, abs=5e-4)
    assert b"Residual" in as_auditor.get(page.context["pictures"]["curve"].url).content
    assert "−0.1494 0.0041" in pdf_text(as_auditor.get(url("export", calculation, "pdf")).content)
    book = CalamineWorkbook.from_filelike(BytesIO(as_auditor.get(url("export", calculation, "xlsx")).content))
    assert book.get_sheet_by_name("Coefficients").to_python()[1][1:3] == pytest.approx(
        [-0.1712, 0.0029], abs=5e-5
    )
    assert as_auditor.get(url("export", calculation, "um")).status_code == 404


def test_an_auditor_looks_but_changes_nothing(as_auditor, ohm):
    page = as_auditor.get(ohm.get_absolute_url())
    assert "R = (5000 ± 50) Ω" in words(page)
    assert not {"Edit", "Delete", "Run"} & set(words(page).split())
    closed = [url(name, ohm) for name in ("edit", "copy", "delete", "simulate")]
    closed += [reverse(name) for name in ("budget_new", "fit_new", "calculation_open")]
    closed.append(reverse("example_open", args=["gum-h1-end-gauge"]))
    assert {as_auditor.post(address).status_code for address in closed} == {403}
    assert (Calculation.objects.count(), Job.objects.count()) == (1, 0)
