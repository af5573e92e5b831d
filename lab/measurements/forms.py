from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.equipment import unclear_units
from lab.equipment.badges import status_badges
from lab.equipment.forms.customers import AGREEMENT, TermsForm
from lab.equipment.models import Agreement, Instrument, Standard
from lab.measurements.models import MeasurementSession
from lab.pages.fields import NumberField
from lab.pages.forms import Form
from lab.procedures.services import usable_for
from lab.unclear_units import meanings_of
from uncertainty.units import parse_unit


class OpenForm(Form):
    def __init__(self, instrument: Instrument, **options: Any) -> None:
        super().__init__(**options)
        versions = usable_for(instrument)
        last = instrument.sessions.order_by("-pk").values_list("version__procedure", flat=True).first()
        none_suits = _(
            "No approved procedure works in %(unit)s. Adopt or write one under Procedures, and have "
            "it approved."
        ) % {"unit": instrument.unit}
        self.fields["version"] = forms.ModelChoiceField(
            versions,
            label=_("Procedure"),
            widget=forms.RadioSelect,
            initial=versions.first() if len(versions) == 1 else versions.filter(procedure=last).first(),
            help_text=" ".join(unclear_units.in_record(instrument)) or ("" if versions else none_suits),
        )


class StandardsField(forms.ModelMultipleChoiceField[Standard]):
    widget = forms.CheckboxSelectMultiple

    def label_from_instance(self, obj: Standard) -> str:
        return f"{obj} · {status_badges(obj).text}"


class DetailsForm(TermsForm[MeasurementSession]):
    class Meta:
        model = MeasurementSession
        fields = [
            *("measured_on", "finished_on", "received_on", "order_reference", "place", "condition"),
            *("adjustment", "departures", "remarks", "supplied_data", "amendment_reason", *Agreement.TERMS),
        ]
        help_texts = {"adjustment": _("Filling this in adds an as-left run after the as-found one.")}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        session = self.instance
        self.roles = {f"standard_{role}": role for role in session.definition.standards}
        self.channels = {f"channel_{number}": name for number, name in enumerate(session.channels)}
        for key, role in self.roles.items():
            self.fields[key] = self._standards_field(role)
        for key, name in self.channels.items():
            self.fields[key] = forms.CharField(
                label=_("Why %(name)s is not calibrated") % {"name": name},
                required=False,
                max_length=200,
                initial=session.dead_channels.get(name),
            )
        if session.amends_id:
            self.fields["amendment_reason"].required = True
        else:
            del self.fields["amendment_reason"]
        self.sections = [
            (_("Standards"), " ".join(self.roles)),
            (_("The job"), "measured_on finished_on received_on order_reference place condition"),
            (_("On the certificate"), "amendment_reason adjustment departures supplied_data remarks"),
            (_("Channels that do not work"), " ".join(self.channels)),
            AGREEMENT,
        ]

    def _standards_field(self, role: str) -> StandardsField:
        session = self.instance
        chosen = list(session.uses.filter(role=role).values_list("standard", flat=True))
        candidates = self._candidates(role, chosen)
        if candidates:
            missing = _("Choose the standard that you use: the budget needs its certificate.")
        else:
            missing = _(
                "There is no standard of this kind yet. Register it under Standards, with its certificate."
            )
        return StandardsField(
            candidates,
            label=gettext(session.definition.standards[role].title),
            initial=chosen or (candidates if len(candidates) == 1 else []),
            error_messages={"required": missing},
            help_text="" if candidates else missing,
        )

    def _candidates(self, role: str, chosen: list[int]) -> QuerySet[Standard]:
        definition = self.instance.definition
        unit = definition.unit_of_role(role)
        of_kind = Standard.objects.filter(kind=definition.standards[role].kind).exclude(
            pk=self.instance.instrument_id
        )
        suitable = [
            standard.pk
            for standard in of_kind.exclude(status=Instrument.Status.RETIRED)
            if unit is None or _may_measure(standard, unit)
        ]
        return of_kind.filter(pk__in=suitable + chosen).order_by("search_text")

    def edited(self) -> MeasurementSession:
        reasons = {name: self.cleaned_data[key] for key, name in self.channels.items()}
        self.instance.dead_channels = {name: reason for name, reason in reasons.items() if reason}
        return super().edited()

    def standards(self) -> dict[str, list[Standard]]:
        return {role: list(self.cleaned_data[key]) for key, role in self.roles.items()}


def _may_measure(standard: Standard, unit: str) -> bool:
    """One stored with an unclear unit is offered too, so that the worksheet can ask for its correction."""
    wanted = parse_unit(unit).dimension
    return any(
        parse_unit(meant).dimension == wanted for meant in (standard.unit, *meanings_of(standard.unit))
    )


class IndicationForm(Form):
    indication = NumberField(label=_("Indication"))
