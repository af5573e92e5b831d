"""One saved calculation: its page, its Monte Carlo run, its charts and its exports."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from lab.accounts.permissions import Permission, Request, needs
from lab.documents.budget_sheets import budget_rows, budget_sheets, csv_download, xlsx_download
from lab.documents.charts.budgets import budget_charts
from lab.documents.charts.drawing import picture_response, pictures
from lab.documents.files import download
from lab.pages.forms import act
from lab.refusal import explain
from lab.simulations import limits
from lab.simulations.calculator import fits, presentation, services
from lab.simulations.models import Calculation, Job
from lab.simulations.progress import progress_of
from lab.typesetting.figures import count
from lab.unclear_units import questions_about
from uncertainty import Budget, BudgetError, Result
from uncertainty.curves import Fit, fit
from uncertainty.files import to_toml
from uncertainty.nist import write_nist


def _of_a_calculation(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Fetch the record. What the engine refuses, such as a conversion, is said on a page."""

    @wraps(view)
    def fetching(request: Request, pk: int, **arguments: str) -> HttpResponse:
        calculation = get_object_or_404(Calculation, pk=pk)
        try:
            return view(request, calculation, **arguments)
        except BudgetError as error:
            context = {"calculation": calculation, "title": calculation.title, "refusal": explain(error)}
            return render(request, "simulations/calculation.html", context)

    return fetching


def _budget(calculation: Calculation) -> Budget:
    if not isinstance(calculation.content, Budget):
        raise Http404
    return calculation.content


def _output(request: Request, result: Result) -> str:
    wanted = request.GET.get("output", "")
    return wanted if wanted in result.outputs else next(iter(result.outputs))


def _run_context(calculation: Calculation, job: Job | None) -> dict[str, Any]:
    return {
        "calculation": calculation,
        "job": job,
        "running": job is not None and job.state == Job.State.PENDING,
        "progress": progress_of([job] if job else []),
    }


@_of_a_calculation
def page(request: Request, calculation: Calculation) -> HttpResponse:
    content = calculation.content
    context: dict[str, Any] = {"calculation": calculation, "title": calculation.title}
    if isinstance(content, Fit):
        fitted = fit(content)
        context |= fits.fit_context(content, fitted)
        context["pictures"] = pictures(fits.fit_charts(content, fitted), request.path)
        return render(request, "simulations/fit.html", context)
    job = services.job_of(calculation, content)
    result = services.result_of(content, job)
    name = _output(request, result)
    context |= presentation.output_context(content, result, name) | _run_context(calculation, job)
    context |= {
        "summary": presentation.outputs_table(result),
        "names": list(result.outputs),
        "unit_questions": questions_about(
            [given.unit or "" for given in content.inputs.values()]
            + [output.unit or "" for output in content.outputs.values()]
        ),
        "pictures": pictures(budget_charts(content, result, name), request.path, output=name),
        "most_trials": count(limits.MOST_TRIALS),
    }
    return render(request, "simulations/budget.html", context)


@_of_a_calculation
def chart(request: Request, calculation: Calculation, name: str) -> HttpResponse:
    content = calculation.content
    if isinstance(content, Fit):
        return picture_response(request, fits.fit_charts(content, fit(content)).get(name))
    result = services.result_of(content, services.job_of(calculation, content))
    return picture_response(request, budget_charts(content, result, _output(request, result)).get(name))


@_of_a_calculation
def progress(request: Request, calculation: Calculation) -> HttpResponse:
    context = _run_context(calculation, services.job_of(calculation, _budget(calculation)))
    if not context["running"]:
        return HttpResponse(headers={"HX-Refresh": "true"})
    return render(request, "simulations/progress.html", context)


@require_POST
@needs(Permission.MEASURE)
@_of_a_calculation
def simulate(request: Request, calculation: Calculation) -> HttpResponse:
    if "stop" in request.POST:
        return act(
            request, lambda: services.stop(calculation, by=request.user), done=_("Stopped."), back=calculation
        )
    return act(
        request,
        lambda: services.simulate(calculation, _budget(calculation), by=request.user),
        done=_("Monte Carlo has started. It goes on if you leave this page."),
        back=calculation,
        then=f"{calculation.get_absolute_url()}?{request.GET.urlencode()}#validation",
    )


@require_POST
@needs(Permission.MEASURE)
@_of_a_calculation
def copy(request: Request, calculation: Calculation) -> HttpResponse:
    title = _("Copy of %(title)s") % {"title": calculation.title}
    content = calculation.content.model_copy(update={"title": title})
    return act(
        request,
        lambda: services.create(content, by=request.user, origin=calculation.origin),
        done=_("This is the copy."),
        back=calculation,
    )


@require_POST
@needs(Permission.MEASURE)
@_of_a_calculation
def delete(request: Request, calculation: Calculation) -> HttpResponse:
    return act(
        request,
        lambda: services.delete(calculation, by=request.user),
        done=_("Deleted."),
        back=calculation,
        then="calculations",
    )


@_of_a_calculation
def nist(request: Request, calculation: Calculation) -> HttpResponse:
    """Says what NIST's site will show, before the file is handed out."""
    notes = [note.render(_) for note in write_nist(_budget(calculation)).notes]
    context = {"calculation": calculation, "title": _("Export as a NIST file"), "notes": notes}
    return render(request, "simulations/nist.html", context)


@_of_a_calculation
def export(request: Request, calculation: Calculation, kind: str) -> HttpResponse:
    content, name = calculation.content, calculation.title[:80]
    if kind == "toml":
        return download(f"{name}.toml", to_toml(content), "application/toml; charset=utf-8")
    if kind == "um":
        return download(f"{name}.um", write_nist(_budget(calculation)).text, "text/plain; charset=utf-8")
    if isinstance(content, Fit):
        if kind == "xlsx":
            return xlsx_download(name, fits.fit_sheets(content, fit(content)))
        if kind == "pdf":
            pdf = presentation.fit_pdf(calculation, content, fit(content))
            return download(f"{name}.pdf", pdf, "application/pdf")
        raise Http404
    result = services.result_of(content, services.job_of(calculation, content))
    if kind == "xlsx":
        return xlsx_download(name, budget_sheets(content, result))
    if kind == "csv":
        return csv_download(name, budget_rows(content, result))
    if kind == "pdf":
        return download(
            f"{name}.pdf", presentation.budget_pdf(calculation, content, result), "application/pdf"
        )
    raise Http404
