"""The tables of the budget form."""

from django import forms
from django.utils.translation import gettext as _

from lab.pages.fields import NumberField, UnitField
from lab.pages.rows import RowsField
from lab.simulations.calculator.forms.fields import CountField, NumbersField, number_field, text_field
from lab.simulations.calculator.forms.sources import sources_table
from uncertainty import limits

# With the sources, these keep a full form within the number of fields that the server takes in one post.
MOST_INPUTS = 200
MOST_GROUPS = 500
MOST_CORRELATIONS = 2000


def rules() -> dict[str, str]:
    return {
        "simple": _("simple acceptance"),
        "guard_band": _("guard band"),
        "non_binary": _("guard band, with conditional verdicts"),
        "rss": _("root sum of squares"),
        "method6": _("Method 6"),
    }


def budget_tables() -> dict[str, RowsField]:
    return {
        "inputs": RowsField(
            {
                "name": text_field(_("Name"), required=True),
                "value": number_field(_("Value")),
                "unit": UnitField(label=_("Unit"), required=False),
                "readings": NumbersField(label=_("Or readings")),
                "sensitivity": number_field(_("Measured sensitivity")),
                "description": text_field(_("Description"), "wide"),
            },
            label=_("Inputs"),
            max_rows=MOST_INPUTS,
            help_text=_(
                "Separate readings with semicolons or spaces, or paste a column into the cell: they bring "
                "their own Type A term. Measured sensitivities are for a budget with no model."
            ),
        ),
        "sources": sources_table(),
        "groups": RowsField(
            {
                "input": text_field(_("Input"), required=True),
                "readings": NumbersField(label=_("Readings of one group")),
                "mean": number_field(_("Or their mean")),
                "sd": number_field("s"),
                "n": CountField(label="n", required=False),
            },
            label=_("Readings in groups"),
            required=False,
            max_rows=MOST_GROUPS,
            help_text=_("One row for each day or operator. The input then needs no value."),
        ),
        "correlations": RowsField(
            {
                "a": text_field(_("Input or input.source"), required=True),
                "b": text_field(_("With"), required=True),
                "r": NumberField(label="r"),
            },
            label=_("Correlations"),
            required=False,
            max_rows=MOST_CORRELATIONS,
        ),
        "simultaneous": RowsField(
            {"names": text_field(_("Names, separated by semicolons"), "wide", required=True)},
            label=_("Inputs read together"),
            required=False,
            max_rows=MOST_INPUTS,
            help_text=_("Their covariances are taken from their readings, which must be as many."),
        ),
        "outputs": RowsField(
            {
                "name": text_field(_("Name"), required=True),
                "unit": UnitField(label=_("Unit"), required=False),
                "minimum_U": text_field(_("Least U (CMC)")),
                "description": text_field(_("Description"), "wide"),
            },
            label=_("Outputs"),
            required=False,
            max_rows=limits.OUTPUTS,
            help_text=_(
                "If none is listed, every name that no later equation uses is an output. "
                "With no model, the output is y."
            ),
        ),
        "tolerances": RowsField(
            {
                "output": text_field(_("Output"), required=True),
                "lower": number_field(_("Lower limit")),
                "upper": number_field(_("Upper limit")),
                "rule": forms.ChoiceField(label=_("Decision rule"), choices=rules()),
                "guard": number_field(_("Guard band / U")),
                "mean": number_field(_("Process mean")),
                "sd": number_field(_("Process s"), positive=True),
            },
            label=_("Tolerances"),
            required=False,
            max_rows=limits.OUTPUTS,
            help_text=_(
                "Limits are in the output's unit. A guard band is 1 U unless stated. "
                "The process, if known, gives the consumer's and the producer's risk."
            ),
        ),
    }
