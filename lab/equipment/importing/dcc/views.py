"""The page that shows what a DCC would become, and imports exactly that."""

from collections.abc import Iterator, Mapping
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from lab.accounts.permissions import Request
from lab.audit import trail
from lab.documents.dcc.contents import Contents
from lab.documents.dcc.units import from_dsi
from lab.equipment import services
from lab.equipment.forms.calibrations import FORMS, CalibrationForm
from lab.equipment.importing.dcc.forms import ChoicesForm, table_name
from lab.equipment.importing.dcc.points import Points
from lab.equipment.importing.dcc.upload import Upload
from lab.equipment.importing.dry_run import IMPORTED
from lab.equipment.importing.targets import plain
from lab.equipment.models import Calibration, Standard
from lab.equipment.standards.certified_results import MEANINGS
from lab.pages.rows import RowsWidget
from lab.refusal import Refusal
from lab.stored import sha256
from lab.typesetting.figures import figure
from lab.typesetting.tables import Head, Table

PARTICULARS = "issuer number calibrated_on due_on adjusted method degree"


def dcc_page(request: Request, standard: Standard, upload: Upload, context: dict[str, Any]) -> HttpResponse:
    """Raises a Refusal if the DCC has nothing for this standard."""
    contents, chosen = upload.contents, request.POST.dict() if "dcc" in request.POST else {}
    choices = ChoicesForm(contents, standard, chosen)
    points = choices.points if choices.is_valid() else None
    details = _details(standard, choices, chosen or _stated(contents))
    problems = [str(error) for error in choices.non_field_errors()]
    fingerprint = ""
    if points and details.is_valid():
        fingerprint = sha256(repr(details.instance.stored_results))
        try:
            if "import" in chosen:
                return _import(request, upload, details, fingerprint)
        except Refusal as refusal:
            details.add_error(refusal.field, str(refusal))
    problems += _problems(details) if points else []
    context |= {
        "upload": upload,
        "contents": contents,
        "choices": choices,
        "details": details,
        "fingerprint": fingerprint,
        "problems": problems,
        "items": _items(contents, standard),
        "points": points and _table(points, choices),
        "checked": _checked(choices) if points else "",
        "warnings": list(_warnings(contents, standard, choices)),
        "left_out": list(_left_out(contents, choices)) if points else [],
    }
    return render(request, "equipment/importing/dcc.html", context)


def _stated(contents: Contents) -> dict[str, str]:
    stated = {
        name: str(getattr(contents, name) or "") for name in ("issuer", "number", "calibrated_on", "due_on")
    }
    return stated | {"method": "table"} | ({"adjusted": "on"} if contents.adjusted else {})


def _details(standard: Standard, choices: ChoicesForm, typed: Mapping[str, Any]) -> CalibrationForm:
    """The form in which a certificate is typed, so that an imported one passes the same checks."""
    data = QueryDict(mutable=True)
    data.update({name: typed[name] for name in PARTICULARS.split() if name in typed} | {"opened_at": "0"})
    if points := choices.points:
        units = {"result_unit": points.result_unit, "uncertainty_unit": points.uncertainty_unit}
        data.update(units | {"unit": standard.unit, "meaning": choices.cleaned_data["meaning"]})
        for key in ("label", "nominal", "result", "U", "k", "dof", "mpe"):
            data.setlist(f"points-{key}", [getattr(row, key) for row in points.rows])
    form = FORMS[standard.kind](data, instance=Calibration(standard=standard))
    if isinstance(method := form.fields.get("method"), forms.ChoiceField):
        method.choices = [choice for choice in cast(Any, method.choices) if choice[0] != "curve"]
    form.sections = [(_("Certificate"), PARTICULARS)]
    return form


def _problems(details: CalibrationForm) -> list[str]:
    """The errors of the form's fields that this page does not show."""
    if faults := cast(RowsWidget, details.fields["points"].widget).faults:
        return [f"{_('Row')} {row + 1}, {key}: {fault}" for (row, key), fault in list(faults.items())[:20]]
    hidden = [name for name in details.errors if name not in PARTICULARS.split()]
    return [str(error) for name in hidden for error in details.errors[name]]


def _import(request: Request, upload: Upload, details: CalibrationForm, fingerprint: str) -> HttpResponse:
    if request.POST["import"] != fingerprint:
        raise Refusal(_("Your changes alter what would be imported. Look it over, then import again."))
    again = request.FILES.get("original")
    original = upload.original or (again.read() if again else b"")
    if sha256(original) != upload.sha256:
        raise Refusal(_("Choose %(name)s once more, so that it can be kept.") % {"name": upload.name})
    with transaction.atomic():
        scan = SimpleUploadedFile(upload.name, original)
        calibration = services.save_calibration(details.edited(), by=request.user, scan=scan)
        trail.record(calibration.audit_subject, IMPORTED, by=request.user, reason=upload.name)
    messages.success(request, _("The certificate is imported, and its file is kept with it."))
    return redirect(calibration)


def _is_the_standard(contents: Contents, standard: Standard) -> bool:
    def bare(identifier: str) -> str:
        return plain(identifier).replace(" ", "")

    stated = {bare(identifier) for item in contents.items for identifier in item.identifiers}
    return not stated.isdisjoint({bare(standard.serial), bare(standard.tag)} - {""})


def _items(contents: Contents, standard: Standard) -> Table:
    table = Table(
        [Head(_("Record")), Head(_("Item")), Head(_("Maker")), Head(_("Model")), Head(_("Identification"))]
    )
    known_by = " · ".join(filter(None, (standard.serial, standard.tag)))
    table.add(_("Your standard"), standard.description, standard.maker, standard.model, known_by)
    for item in contents.items:
        table.add(_("In the DCC"), item.name, item.maker, item.model, " · ".join(item.identifiers))
    return table.without_empty_columns()


def _table(points: Points, choices: ChoicesForm) -> Table:
    place, result = points.used[:2]
    heads = [
        Head(_("Marking")),
        Head(place.title or _("Nominal value"), choices.unit, True),
        Head(result.title, points.result_unit, True),
        Head("", points.uncertainty_unit, True, "U"),
        Head("", numeric=True, symbol="k"),
    ]
    table = Table(heads, caption=MEANINGS[choices.cleaned_data["meaning"]])
    for row in points.rows:
        table.add(row.label, row.nominal, row.result, row.U, row.k)
    return table.without_empty_columns()


def _checked(choices: ChoicesForm) -> str:
    evidence = choices.evidence
    if evidence is None or choices.cleaned_data["meaning"] == "value":
        return ""
    if evidence.proven and evidence.against:
        return _("The sign is checked against “%(title)s”, in every row.") % {"title": evidence.against.title}
    return _("The table has no figures that prove the sign. Compare it with the certificate's wording.")


def _warnings(contents: Contents, standard: Standard, choices: ChoicesForm) -> Iterator[str]:
    if not _is_the_standard(contents, standard):
        yield _(
            "The DCC names neither this standard's serial number nor its tag. Check that it is the right one."
        )
    if contents.replaces:
        yield _(
            "This certificate replaces or amends %(number)s. If that one is on record, have it voided."
        ) % {"number": contents.replaces}
    if choices.table and choices.table.state == "before":
        yield _(
            "These results are from before the adjustment, so they do not describe the standard as it is now."
        )
    if evidence := choices.evidence:
        if evidence.disagrees:
            yield _(
                "The results are not the difference of the other columns. Ask the issuer before you use them."
            )
        if evidence.declared and evidence.declared != (
            choices.answers["meaning"] or evidence.proven or evidence.declared
        ):
            yield _(
                "The DCC calls these results “%(meaning)s”, but they are read otherwise. Check the sign."
            ) % {"meaning": MEANINGS[evidence.declared]}
    if len(contents.validity) == 2:
        low, high = (f"{figure(end.value)} {from_dsi(end.unit) or end.unit}" for end in contents.validity)
        yield _(
            "The DCC says that it is valid from %(low)s to %(high)s. Traza goes by its first and last point."
        ) % {
            "low": low,
            "high": high,
        }
    yield from choices.points.warnings if choices.points else ()


def _left_out(contents: Contents, choices: ChoicesForm) -> Iterator[str]:
    assert choices.table
    assert choices.points
    used = {series.title for series in choices.points.used}
    if columns := [column.title for column in choices.table.columns if column.title not in used]:
        yield _("Columns that are not imported: %(columns)s.") % {"columns": ", ".join(columns)}
    others = [table_name(table) for table in contents.tables if table is not choices.table] + contents.unread
    if others:
        yield _("Other results: %(names)s.") % {"names": "; ".join(others[:30]) + "; …" * (len(others) > 30)}
    yield _("Its conditions, methods, statements and verdicts stay in the file, which is kept.")
    yield _("Traza does not check the issuer's signature.")
