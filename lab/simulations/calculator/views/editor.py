"""Writing a budget or a curve in forms, with its result beside it."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from lab.accounts.permissions import Permission, Request, needs
from lab.pages.forms import form_page, posted
from lab.simulations.calculator import services
from lab.simulations.calculator.fits import fit_context
from lab.simulations.calculator.forms.budget import BudgetForm
from lab.simulations.calculator.forms.fit import FitForm
from lab.simulations.calculator.presentation import preview_context
from lab.simulations.models import Calculation
from lab.typesetting.origins import equations

FORMS: dict[str, Any] = {Calculation.Kind.BUDGET: BudgetForm, Calculation.Kind.FIT: FitForm}


@needs(Permission.MEASURE)
def new(request: Request, kind: str) -> HttpResponse:
    return _editor(
        request,
        FORMS[kind](None, **posted(request)),
        lambda form: services.create(form.content, by=request.user),
        title=_("Fit a curve") if kind == Calculation.Kind.FIT else _("Build a budget"),
        back="calculations",
    )


@needs(Permission.MEASURE)
def edit(request: Request, pk: int) -> HttpResponse:
    calculation = get_object_or_404(Calculation, pk=pk)
    kind, content = FORMS[calculation.kind], calculation.content
    if request.method != "POST" and not kind.holds(content):
        messages.error(
            request,
            _(
                "The forms cannot hold all of this calculation, and saving from them would change it. "
                "Export it as TOML, edit that file, and open it."
            ),
        )
        return redirect(calculation)
    return _editor(
        request,
        kind(content, initial={"opened_at": calculation.revision}, **posted(request)),
        lambda form: services.change(
            calculation, form.content, opened_at=form.cleaned_data["opened_at"], by=request.user
        ),
        title=calculation.title,
        back=calculation,
    )


def _editor(request: Request, form: BudgetForm | FitForm, save: Any, **page: Any) -> HttpResponse:
    """As the form changes, htmx posts it to the same address for the panel alone."""
    if request.headers.get("HX-Request"):
        return render(request, "simulations/preview.html", _preview(form))
    return form_page(request, form, save, template="simulations/editor.html", **page)


def _preview(form: BudgetForm | FitForm) -> dict[str, Any]:
    context: dict[str, Any] = {"ambiguities": form.ambiguities()}
    if isinstance(form, BudgetForm):
        context["equations"] = equations((form["model"].value() or "").replace("\r\n", "\n"))
    if not form.is_valid():
        return context | {"unfinished": form.unfinished()}
    if isinstance(form, BudgetForm):
        return context | preview_context(form.result)
    return context | fit_context(form.content, form.result)
