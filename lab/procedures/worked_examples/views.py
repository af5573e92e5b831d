"""A version's worked examples on its page, and the pages on which a draft's are typed."""

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from lab.accounts.permissions import Permission, Request, needs
from lab.pages.forms import act, form_page, posted
from lab.procedures.dry_run.faults import faults
from lab.procedures.dry_run.running import dry_run
from lab.procedures.models import Version
from lab.procedures.worked_examples import services
from lab.procedures.worked_examples.format import WorkedExample
from lab.procedures.worked_examples.forms.example import ExampleForm, opened_in
from lab.procedures.worked_examples.running import remembered_outcomes, run_example
from lab.procedures.worked_examples.tables import badge, comparison_table
from lab.procedures.worked_examples.wording import faults_in_words
from lab.typesetting.tables import Cell, Table

# A longer table starts closed, if all of it agrees.
MOST_ROWS_SHOWN = 12


@dataclass(frozen=True)
class Shown:
    """`badge` and `table` are None while the procedure itself has faults."""

    example: WorkedExample
    badge: Cell | None = None
    table: Table | None = None
    faults: tuple[str, ...] = ()
    agreeing: int = 0
    is_open: bool = False


def examples_context(version: Version) -> dict[str, Any]:
    """For procedures/worked_examples/list.html."""
    definition = version.definition
    outcomes = remembered_outcomes(definition)
    shown = [
        Shown(
            example,
            badge(outcome.passed),
            comparison_table(outcome.comparisons).without_empty_columns(),
            tuple(faults_in_words(outcome, example, definition)),
            sum(one.agrees for one in outcome.comparisons),
            not outcome.passed or len(outcome.comparisons) <= MOST_ROWS_SHOWN,
        )
        for example, outcome in zip(definition.worked_examples, outcomes, strict=False)
    ]
    return {
        "worked_examples": shown or list(map(Shown, definition.worked_examples)),
        "an_example_fails": not all(outcome.passed for outcome in outcomes),
    }


def examples_url(version: Version) -> str:
    return f"{version.get_absolute_url()}#worked-examples"


def unready(request: Request, version: Version) -> HttpResponse | None:
    """The way back to the version, if no example can be made for it. A POST gets its form back if it can."""
    definition = version.definition
    if found := faults(definition) if request.method == "POST" else dry_run(definition).faults:
        messages.error(request, _("Correct the procedure first. %(why)s") % {"why": found[0]})
    elif version.state == Version.State.DRAFT or request.method == "POST":
        return None
    return redirect(version)


@needs(Permission.MEASURE)
def edit(request: Request, pk: int, number: int | None = None) -> HttpResponse:
    version = get_object_or_404(Version, pk=pk)
    if back := unready(request, version):
        return back
    definition, original, notices = version.definition, None, []
    if request.method == "POST":
        original = opened_in(request.POST.get("opened", ""))
    elif number is not None:
        if not 1 <= number <= len(definition.worked_examples):
            return redirect(examples_url(version))
        original = definition.worked_examples[number - 1]
        notices = faults_in_words(run_example(original, definition), original, definition)
        if notices:
            notices.append(_("What the procedure no longer has is not shown here, and saving drops it."))

    def save(form: ExampleForm) -> str:
        opened_at = form.cleaned_data["opened_at"]
        services.save_example(version, form.example, replacing=original, opened_at=opened_at, by=request.user)
        return examples_url(version)

    return form_page(
        request,
        ExampleForm(definition, original, initial={"opened_at": version.revision}, **posted(request)),
        save,
        title=_("Edit a worked example") if original else _("Type a worked example"),
        subtitle=version,
        back=examples_url(version),
        template="procedures/worked_examples/form.html",
        notices=notices,
    )


@require_POST
def remove(request: Request, pk: int, number: int) -> HttpResponse:
    version = get_object_or_404(Version, pk=pk)
    seen = request.POST.get("opened_at", "")
    opened_at = int(seen) if seen.isdecimal() and len(seen) < 10 else -1
    return act(
        request,
        lambda: services.remove_example(version, number - 1, opened_at=opened_at, by=request.user),
        done=_("The example is removed."),
        back=version,
    )
