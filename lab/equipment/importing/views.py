"""The pages that upload a file, show its dry run and import it."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from lab.accounts.permissions import Permission, Request, needs
from lab.documents.files import download
from lab.documents.tabular.writing import XLSX, write_xlsx
from lab.equipment.importing.dcc.upload import Upload
from lab.equipment.importing.dcc.views import dcc_page
from lab.equipment.importing.dry_run import DryRun, carry_out, is_imported
from lab.equipment.importing.forms.certificates import Certificate
from lab.equipment.importing.forms.importer import Importer
from lab.equipment.importing.forms.mapping import MappingForm
from lab.equipment.importing.forms.registers import Customers, Instruments
from lab.equipment.importing.forms.upload import CertificateUploadForm, UploadForm
from lab.equipment.importing.source import MOST_ROWS, Source
from lab.equipment.importing.targets import Holds
from lab.equipment.models import Standard
from lab.pages.forms import posted
from lab.refusal import Refusal
from lab.typesetting.tables import Head, Table

ROWS_UNFOLDED = 20


@needs(Permission.MEASURE)
def customer_import(request: Request) -> HttpResponse:
    return _page(request, Customers(request.user), title=_("Import customers"))


@needs(Permission.MEASURE)
def instrument_import(request: Request) -> HttpResponse:
    advice = _("Import the customers first: each instrument names its owner.")
    return _page(request, Instruments(request.user), title=_("Import instruments"), advice=advice)


@needs(Permission.MEASURE)
def calibration_import(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    context = {"title": _("Import a certificate"), "subtitle": standard, "back": standard.get_absolute_url()}
    form = CertificateUploadForm(**posted(request))
    try:
        if "dcc" in request.POST:
            return dcc_page(request, standard, Upload.unpack(request.POST["dcc"]), context)
        if "source" not in request.POST and form.is_valid() and "dcc" in form.cleaned_data:
            return dcc_page(request, standard, form.cleaned_data["dcc"], context)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(request.path)
    return _page(request, Certificate(request.user, standard), form, **context)


def _page(
    request: Request, importer: Importer, form: UploadForm | None = None, **context: Any
) -> HttpResponse:
    context["back"] = redirect(importer.back).url
    if request.method != "POST" and "template" in request.GET:
        return download(f"{context['title']}.xlsx", _template(importer), XLSX)
    if "source" in request.POST:
        try:
            source = Source.unpack(request.POST["source"])
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect(request.path)
        return _dry_run_page(request, importer, source, request.POST.dict(), context)
    form = form or UploadForm(**posted(request))
    if form.is_valid():
        return _dry_run_page(request, importer, form.cleaned_data["source"], {}, context)
    context |= {"form": form, "targets": importer.targets}
    return render(request, "equipment/importing/upload.html", context)


def _template(importer: Importer) -> bytes:
    """An empty spreadsheet with the heads. Columns of codes are formatted as text, to keep zeros."""
    targets = [target for target in importer.targets if target.in_template]
    empty = ["" if target.holds in (Holds.CODE, Holds.SIZE) else None for target in targets]
    return write_xlsx({"Traza": [[str(target.label) for target in targets], *[empty] * MOST_ROWS]})


def _dry_run_page(
    request: Request, importer: Importer, source: Source, chosen: dict[str, Any], context: dict[str, Any]
) -> HttpResponse:
    mapping = MappingForm(source, importer.targets, chosen)
    importer.ask(mapping, chosen, request.FILES)
    run = importer.try_out(mapping.entries()) if mapping.is_valid() else None
    problems = [str(error) for error in mapping.non_field_errors()]
    # Asked after the dry run, which takes a first click's records for twins.
    if is_imported(source):
        return _already(request, importer)
    if "import" in chosen and run and run.is_ready:
        try:
            return _import(request, importer, run, source)
        except Refusal as refusal:
            problems.append(str(refusal))
    if importer.details:
        problems += [str(error) for error in importer.details.non_field_errors()]
    faults = _faults(importer, mapping, run)
    shown = run.preview if run and not faults.rows else faults
    context |= {
        "source": source,
        "mapping": mapping,
        "details": importer.details,
        "run": run,
        "problems": problems,
        "faults": faults,
        "first": replace(shown, rows=shown.rows[:ROWS_UNFOLDED]),
        "rest": replace(shown, rows=shown.rows[ROWS_UNFOLDED:], caption=""),
        "warnings": mapping.warnings() + (run.warnings if run else []),
        "lost_scan": "upload" in request.FILES,
    }
    return render(request, "equipment/importing/dry_run.html", context)


def _import(request: Request, importer: Importer, run: DryRun, source: Source) -> HttpResponse:
    if request.POST["import"] != run.fingerprint:
        raise Refusal(_("Your changes alter what would be imported. Look it over, then import again."))
    place = carry_out(run, source, importer.subject, by=request.user)
    if place is None:
        return _already(request, importer)
    count = len(run.entries)
    messages.success(
        request, ngettext("%(count)d row imported.", "%(count)d rows imported.", count) % {"count": count}
    )
    return redirect(place)


def _already(request: Request, importer: Importer) -> HttpResponse:
    messages.success(request, _("This file has been imported, once."))
    return redirect(importer.back)


def _faults(importer: Importer, mapping: MappingForm, run: DryRun | None) -> Table:
    names = {target.key: str(target.label) for target in importer.targets}
    names |= {c.target.key: f"{c.letter} · {c.target.label}" for c in mapping.columns}
    table = Table([Head(_("Row")), Head(_("Column")), Head(_("Problem"))])
    for entry in run.entries if run else []:
        for key, fault in entry.faults.items():
            table.add(entry.row, names.get(key, ""), fault)
    return table
