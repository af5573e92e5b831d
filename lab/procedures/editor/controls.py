"""One field of the editor, as HTML."""

import json
from dataclasses import dataclass
from typing import Any

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import get_language_info

from lab.procedures.editor.posted import name_of
from lab.procedures.outline.filled import OTHER, Filled, other_language, texts_of
from lab.procedures.outline.parts import Choice, Collection, Field

# These grow downwards, so that a long text or formula can be read whole.
_GROWING = ("words", "paragraphs", "model", "formula", "size")
_OFFERING = ("model", "formula", "size", "standard")


@dataclass(frozen=True)
class Control:
    item: Filled
    part: Field
    faults: list[str]
    is_fixed: bool = False
    template = "procedures/editor/field.html"

    @property
    def name(self) -> str:
        return name_of(self.item, self.part.key)

    @property
    def is_in_a_row(self) -> bool:
        return not self.item.collection.add and self.item.outer is not None

    @property
    def applies(self) -> bool:
        return self.item.applies(self.part)

    @property
    def is_optional(self) -> bool:
        return not (self.part.required or self.part.kind in ("choice", "section"))

    @property
    def condition(self) -> SafeString:
        return condition_of(self.item, self.part)

    def html(self) -> SafeString:
        part, text = self.part, self.item.texts.get(self.part.key, "")
        notes = [f"{self.name}-help"] * bool(part.help) + [f"{self.name}-fault"] * bool(self.faults)
        attributes: dict[str, Any] = {
            "name": self.name,
            "data-key": part.key,
            "aria-invalid": bool(self.faults) and "true",
            "readonly": self.is_fixed and "readonly",
        }
        if self.is_in_a_row:
            attributes["aria-label"] = part.label
        else:
            attributes |= {"id": self.name, "aria-describedby": " ".join(notes)}
        if part.kind in ("choice", "section"):
            return self._select(attributes, text)
        attributes |= {
            "class": part.kind,
            "placeholder": part.default,
            "data-offers": part.offers or (part.kind in _OFFERING and part.kind),
            "list": part.kind == "unit" and "units",
        }
        if not part.is_for_people:
            attributes |= {"spellcheck": "false", "autocapitalize": "off"}
        if part.kind not in _GROWING and not (part.kind == "text" and self.is_in_a_row):
            return format_html("<input{}>", _attributes(attributes | {"value": text}))
        own = _textarea(attributes, text)
        return own + self._in_the_other_language() if part.is_for_people else own

    def _select(self, attributes: dict[str, Any], chosen: str) -> SafeString:
        part = self.part
        if isinstance(part, Choice):
            choices = {value: str(title) for value, title in part.choices.items()}
            if part.follows:
                attributes["data-follows"] = name_of(self.item, part.follows)
                attributes["data-allowed"] = json.dumps(part.allowed)
        else:
            others = [other for other in self.item.nearest("sections") if other is not self.item]
            choices = {"": "–"} | {other.token: other.heading or "…" for other in others}
        choices = choices if chosen in choices else {chosen: chosen or "–"} | choices
        options = format_html_join(
            "",
            '<option value="{}"{}>{}</option>',
            ((value, " selected" * (value == chosen), title) for value, title in choices.items()),
        )
        return format_html("<select{}>{}</select>", _attributes(attributes), options)

    def _in_the_other_language(self) -> SafeString:
        """It is in sight once the text beside it has changed, so that it does not fall behind unseen."""
        item, key = self.item, self.part.key
        code, text = other_language(item.text("language")), item.texts.get(key + OTHER, "")
        language = get_language_info(code)["name_local"].capitalize()
        is_behind = bool(text) and texts_of(item, item.stored)[key] != item.texts[key]
        attributes = {
            "name": self.name + OTHER,
            "class": f"translation {self.part.kind}" + " in-sight" * is_behind,
            "lang": code,
            "aria-label": f"{self.part.label} ({language})",
            "placeholder": language,
            "data-aside": "true",
        }
        return _textarea(attributes, text)


def condition_of(item: Filled, part: Field | Collection) -> SafeString:
    """The attributes by which the page shows a part only while another field of its item calls for it."""
    if not part.only or part.only[0] not in item.texts:
        return SafeString()
    return _attributes({"data-if": name_of(item, part.only[0]), "data-is": " ".join(part.only[1:])})


def _textarea(attributes: dict[str, Any], text: str) -> SafeString:
    return format_html('<textarea rows="1"{}>{}</textarea>', _attributes(attributes), text)


def _attributes(attributes: dict[str, Any]) -> SafeString:
    return format_html_join("", ' {}="{}"', (pair for pair in attributes.items() if pair[1]))
