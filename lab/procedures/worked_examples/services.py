"""Adding, changing and removing the worked examples of a draft."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.accounts.models import User
from lab.accounts.permissions import Permission, require
from lab.audit import records
from lab.procedures.models import Version
from lab.procedures.services import locked_draft
from lab.procedures.worked_examples.format import MOST_EXAMPLES, WorkedExample
from lab.refusal import Refusal
from lab.searching import fold
from lab.typesetting.texts import translated


@transaction.atomic
def save_example(
    version: Version, example: WorkedExample, *, replacing: WorkedExample | None, opened_at: int, by: User
) -> Version:
    """`replacing` is the example as it was opened. Its position may since have changed, and so may it."""
    require(by, Permission.MEASURE)
    version = locked_draft(version)
    examples = list(version.definition.worked_examples)
    index = _position(replacing, examples)
    others = examples[:index] + examples[index + 1 :]
    if any(fold(translated(other.title)) == fold(translated(example.title)) for other in others):
        raise Refusal(
            _("This version has an example with this title already. Choose another."), field="title"
        )
    if len(others) >= MOST_EXAMPLES:
        raise Refusal(
            _("A version can have up to %(most)d worked examples. Remove one.") % {"most": MOST_EXAMPLES}
        )
    is_new = index == len(examples)
    examples[index : index + 1] = [example]
    action = gettext_noop("worked example added") if is_new else gettext_noop("worked example changed")
    return _save(version, examples, action, opened_at, by)


@transaction.atomic
def remove_example(version: Version, index: int, *, opened_at: int, by: User) -> Version:
    require(by, Permission.MEASURE)
    version = locked_draft(version)
    examples = list(version.definition.worked_examples)
    if version.revision != opened_at or not 0 <= index < len(examples):
        raise Refusal(
            _("This draft was changed after you opened it, so nothing was removed. Look at it again.")
        )
    del examples[index]
    return _save(version, examples, gettext_noop("worked example removed"), opened_at, by)


def _position(opened: WorkedExample | None, examples: list[WorkedExample]) -> int:
    """The end, for a new one or one that is gone."""
    if opened in examples:
        return examples.index(opened)
    return next((i for i, one in enumerate(examples) if opened and one.title == opened.title), len(examples))


def _save(version: Version, examples: list[WorkedExample], action: str, opened_at: int, by: User) -> Version:
    version.stored_definition = version.definition.model_copy(update={"worked_examples": examples}).to_data()
    version.revision = opened_at
    del version.definition  # it was read from what was stored before
    return records.save(version, by=by, action=action)
