"""The page on which a procedure is written."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from lab.accounts.permissions import Permission, Request, needs
from lab.audit.records import Conflict
from lab.procedures import services
from lab.procedures.differences import differences_in_data
from lab.procedures.editor import actions, class_tables, renaming
from lab.procedures.editor.checking import Written, checked
from lab.procedures.editor.layout import Page, pointer_to
from lab.procedures.editor.posted import from_post, name_of, prefix_of, settle
from lab.procedures.editor.reading import Mark
from lab.procedures.editor.suggestions import suggestions
from lab.procedures.models import Version
from lab.procedures.outline.filled import Filled
from lab.procedures.outline.parts import Data
from lab.procedures.outline.procedure import outlined
from lab.procedures.outline.section import SECTIONS
from lab.procedures.views import description
from lab.refusal import Refusal

_BLANK: Data = {"format": 2, **SECTIONS.new}


@needs(Permission.MEASURE)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    """Edit a draft, or write a new procedure. htmx posts the form here for a trial, or for a button."""
    version, post = Version.objects.filter(pk=pk).first() if pk else None, request.POST
    # A draft that was deleted meanwhile is saved as a new procedure, so that what was typed is not lost.
    if pk and not version and "sections" not in post:
        raise Http404
    if version and version.state != Version.State.DRAFT and not post:
        return redirect(version)
    origin = version or _to_copy(request)
    original = origin.written if origin else _BLANK
    whole = from_post(post) if "sections" in post else _opened(original, is_new=version is None)
    if "do" in post:
        return render(request, "procedures/editor/whole.html", {"page": _after(post, whole, version)})
    written = checked(
        whole, origin.definition if origin else None, original["format"], is_new=version is None
    )
    if request.headers.get("HX-Request"):
        return render(request, "procedures/editor/trial.html", _trial(whole, written, counts_blank_rows=True))
    context: dict[str, Any] = {"opened_at": version.revision if version else 0}
    if request.method == "POST":
        context = {"opened_at": _opened_at(post), "is_refused": True, "can_be_saved": written.can_be_saved}
        is_untouched = version is not None and written.data == original
        if "sections" not in post:
            context["refusal"] = _(
                "Nothing was saved, because the page was out of date. Here is the draft as it is."
            )
        elif written.can_be_saved and (not written.marks or is_untouched or "as_it_is" in post):
            try:
                return _save(request, version, written)
            except Refusal as refusal:
                context |= _refused(refusal, version, written)
    context |= {
        "page": Page(whole, written.marks if context.get("is_refused") else (), is_new=version is None),
        "title": str(version) if version else _("Write a procedure"),
        "back": version.get_absolute_url() if version else reverse("procedures"),
        "both_languages": "both_languages" in post,
        "has_faults": bool(written.marks),
        "suggestions": suggestions(),
    }
    trial = _trial(whole, written, counts_blank_rows=False) if post or origin else {}
    return render(request, "procedures/editor.html", context | trial)


def _to_copy(request: Request) -> Version | None:
    like = request.GET.get("like", "")
    return get_object_or_404(Version, pk=like) if like.isdecimal() else None


def _opened(original: Data, *, is_new: bool) -> Filled:
    whole = outlined(original | {"code": ""} if is_new else original)
    for item in whole.walk():
        settle(item)
    return whole


def _opened_at(post: QueryDict) -> int:
    """A post without it counts as out of date."""
    text = post.get("opened_at", "")
    return int(text) if text.isdecimal() and len(text) < 10 else 0


def _save(request: Request, version: Version | None, written: Written) -> HttpResponse:
    version = services.write(
        version, written.definition or written.data, opened_at=_opened_at(request.POST), by=request.user
    )
    messages.success(request, _("Saved."))
    if written.renamed:
        messages.info(request, renaming.in_words(written.renamed))
    return redirect(version)


def _refused(refusal: Refusal, version: Version | None, written: Written) -> dict[str, Any]:
    if not (isinstance(refusal, Conflict) and version):
        return {"refusal": str(refusal), "can_be_saved": False}
    saved = Version.objects.get(pk=version.pk).written
    differences = differences_in_data(saved, written.data)
    return {"refusal": str(refusal), "opened_at": refusal.revision, "differences": differences}


def _trial(whole: Filled, written: Written, *, counts_blank_rows: bool) -> dict[str, Any]:
    pointers = [pointer_to(mark, counts_blank_rows=counts_blank_rows) for mark in written.marks]
    models: Sequence[str] = [section.texts["model"] for section in whole.lists["sections"]]
    context = {
        "equations": [line for model in dict.fromkeys(models) for line in description.typeset(model)],
        "new_names": renaming.in_words(written.renamed),
        "wrong": [pointer for pointer in pointers if not pointer.is_missing],
        "missing": [pointer for pointer in pointers if pointer.is_missing],
    }
    if written.definition and written.trial:
        return description.trial_context(written.definition, written.trial) | context
    return context


def _after(post: QueryDict, whole: Filled, version: Version | None) -> Page:
    """The form once a button has acted. `do` is a verb, and the name of a collection or a card's prefix."""
    verb, _space, name = post.get("do", "").partition(" ")
    for item in list(whole.walk()):
        is_card = bool(item.collection.add) and name == prefix_of(item)
        inner = next((one for one in item.collection.collections if name == name_of(item, one.key)), None)
        try:
            match verb:
                case "add" if inner and inner.add:
                    focus: Filled | None = actions.add(item, inner)
                case "inputs" if inner and inner.key == "inputs":
                    focus = actions.add_the_models_inputs(item, inner)
                case "borrow" if inner and inner.key == "classes":
                    focus = class_tables.copy_into(item, post.get(f"{name}-borrowed", ""))
                case "paste" | "paste_rows" if inner and inner.key == "limits":
                    block = post.get(f"{name}-pasted", "")
                    focus = class_tables.paste_into(item, block, classes_are_rows=verb == "paste_rows")
                case "remove" if is_card:
                    focus = actions.remove(item)
                case "copy" if is_card:
                    focus = actions.duplicate(item)
                case "up" | "down" if is_card:
                    focus = actions.move(item, -1 if verb == "up" else 1)
                case _:
                    continue
        except Refusal as refusal:
            return Page(whole, [Mark(item, inner.key if inner else "", str(refusal))], is_new=version is None)
        return Page(whole, is_new=version is None, focus=focus)
    return Page(whole, is_new=version is None)
