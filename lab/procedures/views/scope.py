"""The accredited scope's list and form."""

from contextlib import suppress

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from lab.accounts.permissions import Permission, Request, action_if_allowed, may, needs
from lab.equipment.point_settings import in_words
from lab.lists.listing import Column, list_page
from lab.pages.forms import act, form_page, posted
from lab.procedures import services
from lab.procedures.forms import ScopeEntryForm
from lab.procedures.models import ScopeEntry
from lab.procedures.scope import claims_nothing
from lab.typesetting.figures import figure
from lab.typesetting.tables import Cell
from lab.typesetting.texts import translated
from uncertainty import BudgetError


def _cmc(entry: ScopeEntry) -> Cell:
    with suppress(BudgetError):  # a unit that cannot be read is pointed out where the line is used
        if claims_nothing(entry):
            note = _("A CMC of zero sets no least U. Give the accredited figure.")
            return Cell(figure(entry.cmc), tone="bad", note=note)
    return Cell(figure(entry.cmc))


def _range(entry: ScopeEntry) -> str:
    ends = f"{figure(entry.range_from)} … {figure(entry.range_to)} {entry.unit}"
    return f"{ends}; {in_words(entry.band)}" if entry.band else ends


def scope(request: Request) -> HttpResponseBase:
    manages = may(request.user, Permission.MANAGE)
    columns: list[Column[ScopeEntry]] = [
        Column(
            _("Quantity"),
            lambda e: Cell(translated(e.quantity), reverse("scope_edit", args=[e.pk]) if manages else ""),
            "quantity",
        ),
        Column(_("Procedure"), lambda e: e.procedure or _("Any"), "procedure__code"),
        Column(_("Range"), _range),
        Column(_("CMC"), _cmc),
    ]
    return list_page(
        request,
        ScopeEntry.objects.select_related("procedure").order_by("quantity", "pk"),
        columns,
        title=_("Accredited scope"),
        introduction=_(
            "No certificate states a U below the CMC. If you are accredited, points outside the scope are"
            " marked."
        ),
        empty=_("No scope is entered. A laboratory that is not accredited needs none."),
        actions=action_if_allowed(request, Permission.MANAGE, _("Add a line"), reverse("scope_new")),
    )


@needs(Permission.MANAGE)
def scope_edit(request: Request, pk: int | None = None) -> HttpResponse:
    entry = get_object_or_404(ScopeEntry, pk=pk) if pk else ScopeEntry()
    return form_page(
        request,
        ScopeEntryForm(instance=entry, **posted(request)),
        lambda form: services.save_scope_entry(form.edited(), by=request.user),
        title=str(entry) if pk else _("Add a line to the scope"),
        back="scope",
        delete_url=reverse("scope_delete", args=[pk]) if pk else "",
    )


@require_POST
def scope_delete(request: Request, pk: int) -> HttpResponse:
    entry = get_object_or_404(ScopeEntry, pk=pk)
    return act(
        request, lambda: services.delete_scope_entry(entry, by=request.user), done=_("Deleted."), back="scope"
    )
