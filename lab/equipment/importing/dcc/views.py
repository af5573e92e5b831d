"""The page that shows what a DCC would become, and imports exactly that."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.contrib import messages
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from lab.accounts.permissions import Request
from lab.audit import trail
from lab.documents.dcc.contents import Contents
from lab.documents.dcc.units import from_dsi
from lab.equipment import services
from lab.equipment.forms.calibrations import CalibrationForm
from lab.equipment.forms.certified_tables import prefix_of
from lab.equipment.forms.fields import HOLDS_AT
from lab.equipment.importing.dcc.forms import ChoicesForm, choices_for, table_name
from lab.equipment.importing.dcc.points import Points
from lab.equipment.importing.dcc.upload import Upload
from lab.equipment.importing.dry_run import IMPORTED
from lab.equipment.importing.forms.filled_certificate import filled_form, hidden_errors
from lab.equipment.importing.targets import plain
from lab.equipment.models import Standard
from lab.equipment.point_settings import in_words
from lab.equipment.standards.certified_results import MEANINGS
from lab.refusal import Refusal
from lab.stored import sha256
from lab.typed_numbers import in_unit
from lab.typesetting.figures import figure
from lab.typesetting.tables import Head, Table

PARTICULARS = "issuer number calibrated_on due_on adjusted method degree"

# The tables that are imported: how each is read, and its rows.
Taken = Sequence[tuple[ChoicesForm, Points]]


def dcc_page(request: Request, standard: Standard, upload: Upload, context: dict[str, Any]) -> HttpResponse:
    """Raises a Refusal if the DCC has nothing for this standard."""
    contents, chosen = upload.contents, request.POST.dict() if "dcc" in request.POST else {}
    choices = choices_for(contents, standard, chosen)
    is_settled = [form for form in choices if form.is_valid()] == choices
    taken = [(form, form.points) for form in choices if form.points and is_settled]
    details = _details(standard, taken, chosen or _stated(contents))
    problems = [_about(form, str(error)) for form in choices for error in form.non_field_errors()]
    problems += _mixed_meanings(taken)
    if is_settled and not taken:
        problems.append(_("Choose at least one table to import."))
    fingerprint = ""
    if taken and not problems and details.is_valid():
        fingerprint = sha256(repr(details.instance.stored_results))
        try:
            if "import" in chosen:
                return _import(request, upload, details, fingerprint)
        except Refusal as refusal:
            details.add_error(refusal.field, str(refusal))
    problems += list(_problems(details)) if taken else []
    context |= {
        "upload": upload,
        "contents": contents,
        "choices": choices,
        "details": details,
        "fingerprint": fingerprint,
        "problems": problems,
        "items": _items(contents, standard),
        "previews": [(_table(points, form), _checked(form)) for form, points in taken],
        "count": sum(len(points.rows) for _form, points in taken),
        "warnings": list(_warnings(contents, standard, choices)),
        "left_out": list(_left_out(contents, taken)) if taken else [],
    }
    return render(request, "equipment/importing/dcc.html", context)


def _stated(contents: Contents) -> dict[str, str]:
    stated = {
        name: str(getattr(contents, name) or "") for name in ("issuer", "number", "calibrated_on", "due_on")
    }
    return stated | {"method": "table"} | ({"adjusted": "on"} if contents.adjusted else {})


def _about(choices: ChoicesForm, text: str) -> str:
    return f"{choices.title}: {text}" if choices.prefix else text


def _details(standard: Standard, taken: Taken, typed: Mapping[str, Any]) -> CalibrationForm:
    """Tables of one function are joined, in the units of the first."""
    data = {name: typed[name] for name in PARTICULARS.split() if name in typed}
    tables: dict[str, list[dict[str, str]]] = {}
    for choices, points in taken:
        prefix = prefix_of(choices.function.key)
        data |= {prefix + "unit": choices.unit, prefix + "meaning": choices.cleaned_data["meaning"]}
        rows = [row.to_data() for row in points.rows]
        for column, name in (("result", "result_unit"), ("U", "uncertainty_unit")):
            own = getattr(points, name)
            unit = data.setdefault(prefix + name, own)
            rows = [row | {column: in_unit(row[column], own, unit, difference=True)} for row in rows]
        tables.setdefault(choices.function.key, []).extend(rows)
    form = filled_form(standard, data, tables)
    form.sections = [(_("Certificate"), PARTICULARS)]
    return form


def _mixed_meanings(taken: Taken) -> list[str]:
    meanings: dict[str, set[str]] = {}
    for choices, _points in taken:
        meanings.setdefault(choices.function.title, set()).add(choices.cleaned_data["meaning"])
    text = _("The tables for “%(name)s” must all give values, all errors, or all corrections.")
    return [text % {"name": name} for name, found in meanings.items() if len(found) > 1]


def _problems(details: CalibrationForm) -> Iterator[str]:
    """The errors of the form's fields that this page does not show."""
    yield from map(str, details.non_field_errors())
    for key, table in details.tables.items():
        row = f"{table.function.title}, {_('Row').lower()}" if len(details.tables) > 1 else _("Row")
        for (index, column), fault in list(details.cell_faults(key).items())[:20]:
            yield f"{row} {index + 1}, {column}: {fault}"
        yield from hidden_errors(details, key)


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
        Head(HOLDS_AT),
        Head(result.title, points.result_unit, True),
        Head("", points.uncertainty_unit, True, "U"),
        Head("", numeric=True, symbol="k"),
    ]
    about = f"{choices.function.title} · " if choices.function.instrument.further_functions else ""
    table = Table(heads, caption=f"{about}{MEANINGS[choices.cleaned_data['meaning']]}")
    for row in points.rows:
        table.add(row.label, row.nominal, in_words(row.band), row.result, row.U, row.k)
    return table.without_empty_columns()


def _checked(choices: ChoicesForm) -> str:
    evidence = choices.evidence
    if evidence is None or choices.cleaned_data["meaning"] == "value":
        return ""
    if evidence.proven and evidence.against:
        return _("The sign is checked against “%(title)s”, in every row.") % {"title": evidence.against.title}
    return _("The table has no figures that prove the sign. Compare it with the certificate's wording.")


def _warnings(contents: Contents, standard: Standard, choices: Sequence[ChoicesForm]) -> Iterator[str]:
    if not _is_the_standard(contents, standard):
        yield _(
            "The DCC names neither this standard's serial number nor its tag. Check that it is the right one."
        )
    if contents.replaces:
        yield _(
            "This certificate replaces or amends %(number)s. If that one is on record, have it voided."
        ) % {"number": contents.replaces}
    if len(contents.validity) == 2:
        low, high = (f"{figure(end.value)} {from_dsi(end.unit) or end.unit}" for end in contents.validity)
        yield _(
            "The DCC says that it is valid from %(low)s to %(high)s. Traza goes by its first and last point."
        ) % {
            "low": low,
            "high": high,
        }
    for form in choices:
        yield from (_about(form, warning) for warning in _warnings_of_table(form))


def _warnings_of_table(choices: ChoicesForm) -> Iterator[str]:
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
    yield from choices.points.warnings if choices.points else ()


def _left_out(contents: Contents, taken: Taken) -> Iterator[str]:
    for choices, points in taken:
        assert choices.table
        used = {series.title for series in points.used} | {choices.setting and choices.setting.title}
        if columns := [column.title for column in choices.table.columns if column.title not in used]:
            yield _about(
                choices, _("Columns that are not imported: %(columns)s.") % {"columns": ", ".join(columns)}
            )
    left = [table for table in contents.tables if all(table is not form.table for form, _points in taken)]
    others = [*map(table_name, left), *contents.unread]
    if others:
        yield _("Other results: %(names)s.") % {"names": "; ".join(others[:30]) + "; …" * (len(others) > 30)}
    yield _("Its conditions, methods, statements and verdicts stay in the file, which is kept.")
    yield _("Traza does not check the issuer's signature.")
