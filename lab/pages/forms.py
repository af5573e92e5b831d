"""The one way a form is laid out, refused and saved."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Any, Protocol, TypeVar, cast

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from lab.audit.models import Record
from lab.audit.records import Conflict
from lab.control_characters import without_controls
from lab.pages.rows import SEE_CELLS, RowsWidget
from lab.refusal import Refusal
from lab.typed_numbers import without_unit
from lab.validation import WHOLE_YEAR, Faults

R = TypeVar("R", bound=Record)
F = TypeVar("F", bound=forms.BaseForm)


class HasPage(Protocol):
    def get_absolute_url(self) -> str: ...


# A record, the name of a route, or an address.
Place = HasPage | str


class Form(forms.Form):
    """`sections` groups the fields under headings; without it they form one group."""

    sections: Sequence[tuple[StrOrPromise, str]] = ()
    # The headings of sections that start closed.
    folded: Sequence[StrOrPromise] = ()
    # Fields that may be left empty only in some cases, and so are not labelled optional.
    sometimes_needed: Sequence[str] = ()
    # The form's field for each place that `validate` names otherwise.
    places: Mapping[str, str] = {}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for field in self.fields.values():
            if isinstance(field, forms.DateField):
                field.widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
                field.validators.append(WHOLE_YEAR)
            elif isinstance(field.widget, forms.Textarea) and field.widget.attrs["rows"] == "10":
                field.widget.attrs["rows"] = 3

    def units(self) -> Mapping[str, str]:
        """The unit of each group of numbers, which may then be typed with it. A cell is `table-column`."""
        return {}

    def optional_fields(self) -> list[str]:
        """The fields that are labelled optional. A drop-down shows by itself that it may stay empty."""
        return [
            field.name
            for field in self
            if not (
                field.field.required or field.widget_type == "select" or field.name in self.sometimes_needed
            )
        ]

    def typed(self, name: str) -> str:
        return str(self[name].value() or "").strip()

    def full_clean(self) -> None:
        if self.is_bound:
            self.data = copy(self.data)
            for name, field in self.fields.items():
                # A password or a file's content is left exactly as it is.
                if getattr(field, "strip", True) and not field.widget.is_hidden:
                    cells = [f"{name}-{column}" for column in getattr(field.widget, "columns", ())]
                    lines = isinstance(field.widget, forms.Textarea)
                    self._retype([name, *cells], partial(without_controls, lines=lines))
            for names, unit in self.units().items():
                self._retype(names.split(), partial(without_unit, unit=unit))
        super().full_clean()
        if self.is_bound:
            try:
                self.validate()
            except Faults as faults:
                self._show(faults)

    def validate(self) -> None:
        """Hands what the fields have read to the domain's validating function, which may raise `Faults`."""

    def _show(self, faults: Faults) -> None:
        refused = set(self.errors)
        for place, found in faults.fields.items():
            name, *cell = self.places.get(place, place).split(".")
            if cell:
                cast(RowsWidget, self.fields[name].widget).faults[int(cell[0]), cell[1]] = " ".join(found)
                found = [] if name in self.errors else [str(SEE_CELLS)]
            if found and name not in refused:
                self.add_error(name, forms.ValidationError(found))

    def _retype(self, names: Sequence[str], tidy: Callable[[str], str]) -> None:
        data = self.data
        for key in filter(data.__contains__, map(self.add_prefix, names)):
            if isinstance(data, MultiValueDict):
                data.setlist(key, [tidy(one) if isinstance(one, str) else one for one in data.getlist(key)])
            elif isinstance(data, dict) and isinstance(data[key], str):
                data[key] = tidy(data[key])

    def layout(self) -> Iterator[tuple[StrOrPromise, list[forms.BoundField]]]:
        if not self.sections:
            yield "", self.visible_fields()
        for title, names in self.sections:
            fields = [
                self[name] for name in names.split() if name in self.fields and not self[name].is_hidden
            ]
            if fields:
                yield title, fields

    def clean(self) -> dict[str, Any]:
        # Browsers send CRLF, which would show as a change to text that came from a file.
        for name, value in self.cleaned_data.items():
            if isinstance(value, str) and isinstance(self.fields[name].widget, forms.Textarea):
                self.cleaned_data[name] = value.replace("\r\n", "\n")
        super().clean()
        return self.cleaned_data


class RevisionField(forms.IntegerField):
    """The revision at which a form was opened. A post without one counts as out of date."""

    widget = forms.HiddenInput

    def to_python(self, value: Any) -> int:
        return super().to_python(value) or 0


class RecordForm(Form, forms.ModelForm[R]):
    """Edits a record, carrying the revision it was opened at."""

    opened_at = RevisionField()

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial["opened_at"] = self.instance.revision

    def edited(self) -> R:
        self.instance.revision = self.cleaned_data["opened_at"]
        return self.instance


class ReasonForm(Form):
    reason = forms.CharField(label=_("Reason"), widget=forms.Textarea, max_length=2000)


def correction_field() -> forms.CharField:
    """The field for the reason of a correction. The service decides when it is required."""
    return forms.CharField(
        label=_("Reason for the correction"),
        widget=forms.Textarea,
        max_length=2000,
        required=False,
        help_text=_("Needed to change or remove what is on record, but not to add to it."),
    )


def posted(request: HttpRequest) -> dict[str, Any]:
    """The arguments that bind a form to a POST, and leave it unbound otherwise."""
    return {"data": request.POST.copy(), "files": request.FILES} if request.method == "POST" else {}


def form_page(
    request: HttpRequest,
    form: F,
    save: Callable[[F], Place],
    *,
    title: StrOrPromise,
    back: Place = "",
    button: StrOrPromise = "",
    done: StrOrPromise = "",
    template: str = "pages/form.html",
    **context: Any,
) -> HttpResponse:
    """Show the form; when it is posted and valid, call `save` and go to the record or address it returns."""
    if form.is_valid():
        try:
            target = save(form)
        except Refusal as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, str(refusal))
            if isinstance(refusal, Conflict):
                form.data["opened_at"] = str(refusal.revision)  # type: ignore[index]
                context["differences"] = refusal.differences
        else:
            messages.success(request, str(done or _("Saved.")))
            return redirect(target)
    context |= {
        "form": form,
        "title": title,
        "button": button or _("Save"),
        "back": redirect(back).url if back else "",
    }
    return render(request, template, context)


def reason_page(
    request: HttpRequest,
    record: Place,
    action: Callable[[str], Place],
    *,
    title: str,
    **context: Any,
) -> HttpResponse:
    """Ask why, then act."""
    return form_page(
        request,
        ReasonForm(**posted(request)),
        lambda form: action(form.cleaned_data["reason"]),
        title=title,
        subtitle=record,
        back=record,
        button=title,
        **context,
    )


def act(
    request: HttpRequest,
    action: Callable[[], Place | None],
    *,
    done: StrOrPromise,
    back: Place,
    then: str = "",
) -> HttpResponse:
    """Carry out what a single button asks, and say how it went."""
    try:
        target = action()
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(back)
    messages.success(request, str(done))
    return redirect(then or target or back)
