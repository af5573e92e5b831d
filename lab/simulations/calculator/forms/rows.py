"""How a budget's inputs and outputs map to the rows of the form and back, losing nothing."""

from collections.abc import Callable, Iterator
from typing import Any

from django.utils.translation import gettext as _

from lab.pages.rows import Row
from lab.refusal import Refusal
from lab.simulations.calculator.forms import sources
from lab.simulations.calculator.forms.fields import kept, typed
from lab.typesetting.origins import has_own_source
from uncertainty import Budget
from uncertainty.budget import GroupSummary, Input, Output, Source, Tolerance

Tables = dict[str, list[Row]]
# Takes the table, the row's number, the column and what is wrong.
Mark = Callable[[str, int, str, str], None]


def _sources_of(budget: Budget) -> Iterator[tuple[str, Source]]:
    """Each source with its input's name. One that is written on the input is that Input itself."""
    for name, given in budget.inputs.items():
        for source in [given] * has_own_source(given) + given.sources:
            yield name, source


def _cells(part: object, *keys: str) -> Row:
    return {key: typed(getattr(part, key, None)) for key in keys}


def _tolerance_row(tolerance: Tolerance) -> Row:
    return {
        **_cells(tolerance, "lower", "upper", "rule"),
        "guard": "" if tolerance.guard == 1 else typed(tolerance.guard),
        **_cells(tolerance.process, "mean", "sd"),
    }


def to_rows(budget: Budget) -> Tables:
    inputs, outputs = budget.inputs.items(), budget.outputs.items()
    return {
        "inputs": [
            {"name": name, **_cells(given, "value", "unit", "readings", "sensitivity", "description")}
            for name, given in inputs
        ],
        "sources": [
            sources.to_row(source)
            | {"input": name, "opened": str(number)}
            | ({"description": ""} if isinstance(source, Input) else {})
            for number, (name, source) in enumerate(_sources_of(budget))
        ],
        "groups": [
            {"input": name}
            | (
                _cells(group, "mean", "sd", "n")
                if isinstance(group, GroupSummary)
                else {"readings": typed(group)}
            )
            for name, given in inputs
            for group in given.groups or []
        ],
        "correlations": [{"a": a, "b": b, "r": typed(r)} for a, b, r in budget.correlations],
        "simultaneous": [{"names": "; ".join(group)} for group in budget.simultaneous],
        "outputs": [
            {"name": name, **_cells(output, "unit", "minimum_U", "description")} for name, output in outputs
        ],
        "tolerances": [
            {"output": name, **_tolerance_row(output.tolerance)}
            for name, output in outputs
            if output.tolerance
        ],
    }


def from_rows(tables: Tables, original: Budget | None, mark: Mark) -> dict[str, Any]:
    """The budget's data, which is complete only if `mark` was never called."""
    inputs = _inputs(tables, original, mark)
    _add_sources(inputs, tables["sources"], original, mark)
    _add_groups(inputs, tables["groups"], mark)
    together = [row["names"].replace(",", ";").split(";") for row in tables["simultaneous"]]
    return {
        "inputs": inputs,
        "outputs": _outputs(tables, original, mark) or None,
        "correlations": [(row["a"], row["b"], row["r"]) for row in tables["correlations"]] or None,
        "simultaneous": [[name.strip() for name in group if name.strip()] for group in together] or None,
    }


def _by_name(tables: Tables, table: str, key: str, mark: Mark) -> dict[str, Row]:
    found: dict[str, Row] = {}
    for index, row in enumerate(tables[table]):
        if found.setdefault(row[key], row) is not row:
            mark(table, index, key, _("%(name)s is in the table twice.") % {"name": row[key]})
    return found


def _inputs(tables: Tables, original: Budget | None, mark: Mark) -> dict[str, Row]:
    inputs = {}
    for name, row in _by_name(tables, "inputs", "name", mark).items():
        before = original.inputs.get(name, Input()) if original else Input()
        inputs[name] = {key: kept(row[key], getattr(before, key)) for key in ("description", "unit")}
        inputs[name] |= {key: row[key] or None for key in ("value", "readings", "sensitivity")}
        if not has_own_source(before):  # no row shows these then
            inputs[name] |= {"name": before.name, "type": before.type}
    return inputs


def _known(inputs: dict[str, Row], table: str, rows: list[Row], mark: Mark) -> Iterator[tuple[int, Row]]:
    for index, row in enumerate(rows):
        if row["input"] in inputs:
            yield index, row
        else:
            mark(table, index, "input", _("There is no input called %(name)s.") % {"name": row["input"]})


def _add_sources(inputs: dict[str, Row], rows: list[Row], original: Budget | None, mark: Mark) -> None:
    opened = {str(n): source for n, (_name, source) in enumerate(_sources_of(original))} if original else {}
    started = set()
    for index, row in _known(inputs, "sources", rows, mark):
        name, before = row["input"], opened.get(row["opened"])
        # On the input itself a source goes by the input's name, and in its list by a number.
        on_the_input = isinstance(before, Input) or (before is None and not row["name"])
        on_the_input = on_the_input and not row["description"] and name not in started
        started.add(name)
        try:
            source = sources.from_row(row, before or Source())
        except Refusal as refusal:
            mark("sources", index, refusal.field or "size", str(refusal))
            continue
        if not source.keys() - {"name", "description", "type"}:
            mark("sources", index, "distribution", _("Choose a distribution, or give a size."))
        elif on_the_input:
            source.pop("description", None)
            inputs[name] |= source
        else:
            inputs[name].setdefault("sources", []).append(source)


def _add_groups(inputs: dict[str, Row], rows: list[Row], mark: Mark) -> None:
    for index, row in _known(inputs, "groups", rows, mark):
        summary = {key: row[key] for key in ("mean", "sd", "n") if row[key]}
        if len(summary) != (0 if row["readings"] else 3):
            mark("groups", index, "readings", _("Give either the readings, or their mean, s and n."))
        inputs[row["input"]].setdefault("groups", []).append(row["readings"] or summary)


def _outputs(tables: Tables, original: Budget | None, mark: Mark) -> dict[str, Row]:
    outputs = {}
    for name, row in _by_name(tables, "outputs", "name", mark).items():
        before = original.outputs.get(name, Output()) if original else Output()
        outputs[name] = {
            "unit": kept(row["unit"], before.unit),
            "description": kept(row["description"], before.description),
            "minimum_U": sources.size(row["minimum_U"], before.minimum_U),
        }
    _by_name(tables, "tolerances", "output", mark)
    for index, row in enumerate(tables["tolerances"]):
        process = {key: row[key] for key in ("mean", "sd") if row[key]}
        if row["output"] not in outputs:
            mark(
                "tolerances", index, "output", _("List %(name)s under Outputs too.") % {"name": row["output"]}
            )
        elif len(process) == 1:
            mark("tolerances", index, "sd", _("A process needs both its mean and its s."))
        else:
            limits = {key: row[key] or None for key in ("lower", "upper", "rule", "guard")}
            outputs[row["output"]]["tolerance"] = limits | {"process": process or None}
    return outputs
