"""The page on which a procedure is written."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from lab.accounts.permissions import Permission, Request, needs
from lab.pages.forms import form_page, posted
from lab.procedures import services
from lab.procedures.editor.forms.procedure import ProcedureForm
from lab.procedures.models import Version
from lab.procedures.views import description


@needs(Permission.MEASURE)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    """Edit a draft, or write a new procedure. As the form changes, htmx posts it here for a dry run."""
    version = get_object_or_404(Version, pk=pk) if pk else None
    if version and version.state != Version.State.DRAFT and request.method != "POST":
        return redirect(version)
    like = request.GET.get("like", "")
    original = version or (get_object_or_404(Version, pk=like) if like.isdecimal() else None)
    form = ProcedureForm(
        original.definition if original else None,
        is_new=version is None,
        initial={"opened_at": version.revision} if version else {"code": ""},
        **posted(request),
    )
    if request.headers.get("HX-Request"):
        return render(request, "procedures/dry_run.html", _dry_run_panel(form))

    def save(form: ProcedureForm) -> Version:
        if version:
            return services.edit(
                version, form.definition, opened_at=form.cleaned_data["opened_at"], by=request.user
            )
        return services.draft(form.definition, by=request.user)

    return form_page(
        request,
        form,
        save,
        title=str(version) if version else _("Write a procedure"),
        button=_("Save the draft"),
        back=version or "procedures",
        template="procedures/editor.html",
        **_dry_run_panel(form),
    )


def _dry_run_panel(form: ProcedureForm) -> dict[str, Any]:
    if form.is_valid():
        return description.dry_run_context(form.definition)
    if not form.is_bound:
        return description.dry_run_context(form.original) if form.original else {}
    unfinished = [(field.label, field.errors[0]) for field in form if field.errors]
    return {
        "equations": description.typeset(form["model"].value() or ""),
        "unfinished": unfinished + [("", error) for error in form.non_field_errors()],
    }
