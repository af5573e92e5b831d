"""A worked example's figures as a table, for a page or for paper."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from lab.procedures.worked_examples.outcomes import Comparison
from lab.procedures.worked_examples.wording import place_of, shown, subject_of
from lab.typesetting.tables import Cell, Head, Table


def badge(passed: bool) -> Cell:
    return Cell(_("Passes"), tone="good") if passed else Cell(_("Fails"), tone="bad")


def comparison_table(comparisons: Iterable[Comparison]) -> Table:
    # Figures of every size, and words, share a column here, so no decimal marks are lined up.
    titles = (_("Point"), _("Figure"), _("Expected"), _("Computed"), _("Unit"), _("Agreement"))
    table = Table([Head(title) for title in titles])
    for one in comparisons:
        agreement = Cell(_("Agrees"), tone="good") if one.agrees else Cell(_("Differs"), tone="bad")
        table.add(
            place_of(one),
            subject_of(one),
            shown(one.expected, one),
            shown(one.computed, one),
            one.unit,
            agreement,
        )
    return table
