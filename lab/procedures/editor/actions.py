"""What the editor's buttons do to the form. None of them saves anything."""

from contextlib import suppress
from copy import copy

from django.utils.translation import gettext as _

from lab.procedures.editor.posted import settle
from lab.procedures.outline.cells import PARAMETERS
from lab.procedures.outline.filled import OTHER, Filled, fill
from lab.procedures.outline.parts import Collection, Data
from lab.procedures.outline.section import SECTIONS
from lab.refusal import Refusal, explain
from uncertainty import BudgetError
from uncertainty.expressions import PI, canonical, names_in, parse_model


def add(outer: Filled, collection: Collection, data: Data | None = None) -> Filled:
    """A new card at the end."""
    if collection is SECTIONS and outer.texts["sectioned"] == "no":
        _divide(outer)
    return _insert(fill(Filled(collection, outer), collection.new if data is None else data))


def _insert(card: Filled, position: int | None = None) -> Filled:
    cards, collection = _neighbours(card), card.collection
    if len(cards) >= collection.most:
        raise Refusal(_("There can be at most %(most)d of these.") % {"most": collection.most})
    card.token = str(max((int(other.token) for other in cards if other.token.isdecimal()), default=-1) + 1)
    cards.insert(len(cards) if position is None else position, card)
    for item in card.walk():
        settle(item)
    return card


def _neighbours(card: Filled) -> list[Filled]:
    assert card.outer is not None
    return card.outer.lists[card.collection.key]


def _divide(whole: Filled) -> None:
    """The one quantity becomes the first section. A parameter in its unit cannot be shared."""
    whole.texts["sectioned"] = "yes"
    for section in whole.lists["sections"]:
        for suffix in ("", OTHER):
            quantity = section.texts["quantity" + suffix]
            section.texts["title" + suffix] = quantity[:1].upper() + quantity[1:]
        for parameter in list(whole.lists["parameters"]):
            if not parameter.texts["unit"] and parameter.texts["kind"] not in ("yes_no", "choice"):
                _rehouse(parameter, section)


def _rehouse(parameter: Filled, outer: Filled) -> None:
    _neighbours(parameter).remove(parameter)
    parameter.outer = outer
    parameter.collection = next(one for one in outer.collection.collections if one.key == PARAMETERS.key)
    _insert(parameter)


def remove(card: Filled) -> Filled | None:
    """Gives the card that takes its place, if any."""
    cards = _neighbours(card)
    position = cards.index(card)
    if card.collection is SECTIONS and len(cards) == 1:
        raise Refusal(_("A procedure needs at least one section."))
    cards.remove(card)
    if card.collection is SECTIONS:
        for section in (section for section in cards if section.texts["instead_of"] == card.token):
            section.texts["instead_of"] = ""
        _unite_if_never_divided(cards)
    return cards[min(position, len(cards) - 1)] if cards else None


def _unite_if_never_divided(sections: list[Filled]) -> None:
    """Adding a section and removing it again leaves the procedure as it was."""
    section, *others = sections
    if (
        others
        or section.outer is None
        or any(section.texts[key] for key in ("name", "method", "instructions"))
    ):
        return
    for parameter in list(section.lists["parameters"]):
        _rehouse(parameter, section.outer)
    section.texts |= {"title": "", "title" + OTHER: ""}
    section.outer.texts["sectioned"] = "no"


def duplicate(card: Filled) -> Filled:
    """It needs a name of its own."""
    twin = _copied(card, card.outer)
    twin.texts["name"] = ""
    if card.collection is SECTIONS:
        twin.texts |= {"title": _("%(title)s (copy)") % {"title": card.texts["title"]}, "title" + OTHER: ""}
    return _insert(twin, _neighbours(card).index(card) + 1)


def _copied(item: Filled, outer: Filled | None) -> Filled:
    twin = copy(item)
    twin.outer, twin.texts = outer, dict(item.texts)
    twin.lists = {key: [_copied(inner, twin) for inner in items] for key, items in item.lists.items()}
    return twin


def move(card: Filled, by: int) -> Filled:
    cards = _neighbours(card)
    position = max(0, cards.index(card) + by)
    cards.remove(card)
    cards.insert(position, card)
    return card


def add_the_models_inputs(section: Filled, inputs: Collection) -> Filled:
    """A card for each name that the model uses and nothing defines."""
    try:
        equations = parse_model(section.texts["model"])
    except BudgetError as error:
        raise Refusal(explain(error)) from error
    known = {canonical(item.texts["name"]) for item in section.lists[inputs.key]}
    known |= {*PI, *(canonical(equation.name) for equation in equations)}
    used = dict.fromkeys(name for equation in equations for name in names_in(equation.expression))
    added = []
    for name in (name for name in used if canonical(name) not in known):
        with suppress(Refusal):  # more than a budget takes
            added.append(add(section, inputs, {"name": name}))
    if not added:
        raise Refusal(_("Every name in the model is an input already."))
    return added[0]
