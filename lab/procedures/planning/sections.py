"""Which sections of a procedure apply to an instrument, and which of its functions each one calibrates."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from lab.equipment.functions import Function, find_function
from lab.equipment.models import Instrument
from lab.procedures.format.definition import Definition
from lab.procedures.format.sections import SectionDefinition
from lab.procedures.planning.plans import Measured, Plan
from lab.procedures.scope import quantity_key
from lab.refusal import Refusal
from lab.typed_numbers import converts
from lab.typesetting.texts import translated, versions_of
from uncertainty.units import parse_unit


@dataclass(frozen=True)
class SectionInUse:
    """A section on one instrument. Its points and readings are in `unit`."""

    definition: SectionDefinition
    instrument: Instrument
    function_key: str
    unit: str

    @property
    def key(self) -> str:
        return self.definition.key

    @property
    def title(self) -> str:
        """Empty in a procedure with a single quantity, where it would only repeat the procedure's."""
        return translated(self.definition.title) if self.key else ""

    @cached_property
    def function(self) -> Function:
        return self.instrument.function(self.function_key)

    @property
    def measured(self) -> Measured:
        return Measured(function=self.function_key, unit=self.unit)


def suits(definition: SectionDefinition, unit: str) -> bool:
    """Temperature scales must match: a procedure's figures do not say which of them are differences."""
    return converts(unit, definition.unit) and parse_unit(unit).scale == parse_unit(definition.unit).scale


def names_of(section: SectionDefinition) -> list[str]:
    """What a function that it is meant for may be called, the most particular name first."""
    own = [*versions_of(section.title), section.key] if section.key else []
    return own + versions_of(section.quantity)


def applying_to(instrument: Instrument, definition: Definition) -> dict[str, SectionInUse]:
    """A main function with no name serves only the first quantity that it suits: volts may be DC or AC."""
    found, main, main_quantity = {}, instrument.function(), None
    for key, section in definition.resolved.items():
        replaced = definition.resolved.get(section.instead_of) if section.instead_of else None
        function = find_function(instrument, names_of(section) + (names_of(replaced) if replaced else []))
        if function is None and not main.name and suits(section, main.unit):
            main_quantity = main_quantity or quantity_key(section.quantity)
            function = main if main_quantity == quantity_key(section.quantity) else None
        if function and suits(section, function.unit):
            found[key] = SectionInUse(section, instrument, function.key, function.unit)
    return found


def in_another_unit(instrument: Instrument, definition: Definition) -> dict[str, Function]:
    """By section, the function that is named for it, but whose unit it cannot work in."""
    named = {key: find_function(instrument, names_of(own)) for key, own in definition.resolved.items()}
    return {key: own for key, own in named.items() if own and not suits(definition.resolved[key], own.unit)}


def under_another_name(instrument: Instrument, definition: Definition) -> list[tuple[Function, str]]:
    """Each function that no section calibrates, with the title of each spare section that suits its unit."""
    applying = applying_to(instrument, definition)
    covered = {section.function_key for section in applying.values()}
    return [
        (function, section.title)
        for function in instrument.all_functions
        for key, section in definition.resolved.items()
        if function.key not in covered
        and key not in applying
        and not section.instead_of
        and suits(section, function.unit)
    ]


def unit_differs(function: str, unit: str, wanted: str) -> str:
    text = _(
        "“%(function)s” reads in %(unit)s, and the procedure calibrates it only in %(wanted)s. If it can be "
        "read in that unit, say so in the instrument's record. If not, it needs another procedure."
    )
    return text % {"function": function, "unit": unit, "wanted": wanted}


def usually_taken(applying: dict[str, SectionInUse]) -> list[SectionInUse]:
    return [
        section
        for section in applying.values()
        if section.definition.instead_of not in applying.keys() - {""}
    ]


def taken_in(
    plan: Plan, definition: Definition, instrument: Instrument, unit: str
) -> dict[str, SectionInUse]:
    """In the procedure's order. `unit` is that of a plan which names no sections."""
    taken = plan.sections or {"": Measured(function="", unit=unit)}
    return {
        key: SectionInUse(section, instrument, taken[key].function, taken[key].unit)
        for key, section in definition.resolved.items()
        if key in taken
    }


def as_planned(sections: list[SectionInUse]) -> dict[str, Measured]:
    is_plain = [(section.key, section.function_key) for section in sections] == [("", "")]
    return {} if is_plain else {section.key: section.measured for section in sections}


def unsuitable(definition: Definition, instrument: Instrument) -> Refusal:
    is_plain = len(definition.sections) == 1 and len(instrument.all_functions) == 1
    if is_plain and not suits(definition.first, instrument.unit):
        why = _(
            "This procedure works in %(own)s and the instrument reads in %(unit)s. Choose another procedure."
        )
        return Refusal(why % {"own": definition.first.unit, "unit": instrument.unit}, field="version")
    if named := in_another_unit(instrument, definition):
        texts = (unit_differs(f.name, f.unit, definition.sections[key].unit) for key, f in named.items())
        return Refusal(" ".join(dict.fromkeys(texts)), field="version")
    wanted = dict.fromkeys(f"{translated(s.quantity)} ({s.unit})" for s in definition.sections.values())
    why = _(
        "The instrument has no function that this procedure calibrates: %(wanted)s. Name its functions so in "
        "its record, or choose another procedure."
    )
    return Refusal(why % {"wanted": "; ".join(wanted)}, field="version")


def passed_over(applying: dict[str, SectionInUse], taken: Collection[str]) -> list[SectionInUse]:
    """Those that apply and are done in no way: neither as they are, nor by a section instead of them."""
    done = {applying[key].definition.instead_of or key for key in taken}
    return [section for section in usually_taken(applying) if section.key not in done]
