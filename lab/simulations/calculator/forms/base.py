"""What the forms for a budget and for a curve share: neither may alter what was not edited."""

from typing import Any, Generic, TypeVar

from django import forms
from django.conf import settings
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from lab.pages.forms import Form, RevisionField
from lab.pages.rows import RowsWidget
from lab.simulations.calculator.forms.fields import kept, may_be_thousands, typed
from lab.typesetting.advice import as_in_forms
from lab.typesetting.figures import figure
from uncertainty import Budget, BudgetError
from uncertainty.curves import Fit

C = TypeVar("C", Budget, Fit)


def meaning(content: Budget | Fit) -> object:
    """A value to compare contents by. It ignores spelt-out defaults, but not the order of inputs."""
    data = content.model_dump()
    return data, list(data.get("inputs", ())), list(data.get("outputs", ()))


class CalculationForm(Form, Generic[C]):
    """Once it is valid, `content` is the budget or the fit, and the engine has accepted it."""

    opened_at = RevisionField(required=False)
    title = forms.CharField(label=_("Title"), required=False, max_length=500)
    description = forms.CharField(
        label=_("Notes"), required=False, strip=False, max_length=20_000, widget=forms.Textarea({"rows": 2})
    )

    def __init__(self, original: C | None, **options: Any) -> None:
        super().__init__(**options)
        self.fields.update(self.tables())
        self.original: C | None = original
        shown = {"title": typed(original.title), "description": original.description} if original else {}
        self.initial = shown | self.shown(original) | dict(self.initial)

    def tables(self) -> dict[str, Any]:
        raise NotImplementedError

    def shown(self, original: C | None) -> dict[str, Any]:
        """What the fields hold when the form opens."""
        raise NotImplementedError

    def read(self, data: dict[str, Any], heading: dict[str, Any]) -> C | None:
        """What the fields say, evaluated; None if errors were added. Raises BudgetError."""
        raise NotImplementedError

    def mark(self, table: str, row: int, column: str, fault: str) -> None:
        self.fields[table].widget.faults[row, column] = fault
        if table not in self.errors:
            self.add_error(table, _("Correct the marked cells."))

    def paragraphs(self, name: str) -> str | None:
        text, before = self.cleaned_data[name], getattr(self.original, name, None)
        return before if text == (before or "").replace("\r\n", "\n") else text if text.strip() else None

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if not self.errors:
            heading = {
                "format": 1,
                "title": kept(data["title"], self.original.title if self.original else None),
                "description": self.paragraphs("description"),
            }
            try:
                if content := self.read(dict(data), heading):
                    same = self.original is not None and meaning(content) == meaning(self.original)
                    self.content: C = self.original if same and self.original else content
            except BudgetError as error:
                self.add_error(None, error.message.render(as_in_forms))
        return data

    def unfinished(self) -> list[tuple[object, str]]:
        """Every fault with the label of its place, for the panel beside the form."""
        faults: list[tuple[object, str]] = []
        for field in self:
            cells = getattr(field.field.widget, "faults", {})
            for (row, _column), fault in cells.items():
                faults.append((_("%(table)s, row %(row)d") % {"table": field.label, "row": row + 1}, fault))
            if not cells:
                faults += [(field.label, str(error)) for error in field.errors]
        return faults + [("", str(error)) for error in self.non_field_errors()]

    def ambiguities(self) -> list[str]:
        tables = [field.value() or [] for field in self if isinstance(field.field.widget, RowsWidget)]
        cells = (text for rows in tables for row in rows for key, text in row.items() if key != "description")
        if not (word := may_be_thousands(cells)):
            return []
        doubt = _("“%(text)s” is read as %(decimal)s. If it is %(whole)s, remove the mark from such figures.")
        digits = word.replace(",", ".")
        return [doubt % {"text": word, "decimal": figure(digits), "whole": digits.replace(".", "")}]

    @classmethod
    def holds(cls, content: C) -> bool:
        """True if opening this content in the form and saving it would leave it unchanged."""
        data = QueryDict(mutable=True)
        for field in cls(content):
            value, widget = field.value(), field.field.widget
            if isinstance(widget, RowsWidget):
                for key in widget.columns:
                    data.setlist(f"{field.name}-{key}", [row.get(key, "") for row in value or []])
            else:
                data[field.name] = "" if value is None else str(value)
        form = cls(content, data=data)
        fits = len(data.urlencode()) < (settings.DATA_UPLOAD_MAX_MEMORY_SIZE or 0) * 0.9
        return fits and form.is_valid() and form.content is content
