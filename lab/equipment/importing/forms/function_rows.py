"""Which of a standard's functions each row of a certificate's file is for."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from lab.equipment.forms.fields import function_choices
from lab.equipment.functions import find_function
from lab.equipment.importing.forms.mapping import MappingForm
from lab.equipment.models import Standard
from lab.searching import fold
from lab.stored import sha256
from uncertainty.messages import excerpt

SKIP = "-"


class FunctionRows:
    """`keys` has the function of each row that is imported. `fields` ask about unknown names."""

    def __init__(self, standard: Standard, mapping: MappingForm, chosen: Mapping[str, Any]) -> None:
        self.fields: dict[str, forms.Field] = {}
        self.keys: dict[int, str] = {}
        self.skipped: list[int] = []
        cells = next((column.cells for column in mapping.columns if column.target.key == "function"), {})
        names, name = {}, ""
        for row in mapping.body:  # a merged cell has its text in the first row only
            names[row] = name = " ".join(cells.get(row, name).split())
        is_plain = not standard.further_functions and len(set(map(fold, names.values()))) == 1
        answers = {
            name: "=" if is_plain else self._answer(standard, name, chosen) for name in set(names.values())
        }
        self.fields = dict(sorted(self.fields.items(), key=lambda item: str(item[1].label)))
        for row, name in names.items():
            if answers[name] == SKIP:
                self.skipped.append(row)
            elif answers[name]:
                self.keys[row] = answers[name][1:]

    def _answer(self, standard: Standard, name: str, chosen: Mapping[str, Any]) -> str:
        if function := find_function(standard, [name]):
            return f"={function.key}"
        field, choices = f"function_{sha256(fold(name))[:8]}", function_choices(standard.all_functions)
        choices[SKIP] = _("Do not import")
        label = _("The rows of “%(name)s” are for") if name else _("Rows that name no function are for")
        self.fields[field] = forms.ChoiceField(
            label=label % {"name": excerpt(name)},
            choices=[("", "—"), *choices.items()],
            error_messages={"required": _("Nothing in the file settles this. Choose one.")},
        )
        return str(chosen[field]) if chosen.get(field) in choices else ""
