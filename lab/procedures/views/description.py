"""A procedure set out for reading."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from lab.pages.rows import RowsField
from lab.procedures.dry_run.running import dry_run
from lab.procedures.editor.forms.procedure import ProcedureForm
from lab.procedures.format.definition import Definition
from lab.typesetting.figures import shown
from lab.typesetting.tables import Head, Table
from lab.typesetting.texts import translated
from uncertainty import BudgetError
from uncertainty.formulas import model_mathml


def typeset(model: str) -> list[SafeString]:
    try:
        return [mark_safe(line) for line in model_mathml(model)]  # the engine escapes every name
    except BudgetError:
        return []


def equations_of(definition: Definition) -> list[SafeString]:
    models = dict.fromkeys(section.model for section in definition.sections.values())
    return [line for model in models for line in typeset(model)]


def dry_run_context(definition: Definition) -> dict[str, Any]:
    whole = dry_run(definition)
    context = {"equations": equations_of(definition), "dry_run": whole}
    tried = whole.sections.get(definition.first.key)
    if whole.faults or tried is None or tried.result is None:
        return context
    context["point"] = tried.point
    output = tried.result.outputs[definition.first.output.name]
    contributions = Table([Head(_("Source")), Head(_("Contribution"), output.unit or "", True)])
    for line in output.budget:
        contributions.add(f"{line.input}, {translated(line.source)}", shown(line.contribution, 2))
    return context | {"output": output, "contributions": contributions, "warnings": tried.warnings}


def sections(definition: Definition) -> Iterator[tuple[Any, list[tuple[Any, Any]], list[Table]]]:
    """The editor's own sections and labels, each as its title, its single facts and its tables."""
    form = ProcedureForm(definition, is_new=False)
    for title, fields in form.layout():
        filled = [field for field in fields if field.value()]
        facts = [(f.label, _shown(f.field, f.value())) for f in filled if not isinstance(f.field, RowsField)]
        tables = [_table(f.label, f.field, f.value()) for f in filled if isinstance(f.field, RowsField)]
        if filled:
            yield title, facts, tables


def _shown(field: forms.Field, value: Any) -> Any:
    if isinstance(field, forms.ChoiceField):
        return dict(field.choices).get(value, value)  # type: ignore[arg-type]
    return "✓" if value is True else translated(value) if isinstance(value, str) else value


def _table(caption: Any, field: RowsField, rows: list[dict[str, Any]]) -> Table:
    columns = field.widget.columns
    table = Table([Head(column.label or "") for column in columns.values()], caption=caption)
    for row in rows:
        # A test's rows are joined in one cell, and the catalogue has them one by one.
        local = (
            row | {"rows": "; ".join(map(translated, row["rows"].split("; ")))} if row.get("rows") else row
        )
        table.add(*(_shown(column, local[key]) for key, column in columns.items()))
    return table.without_empty_columns()
