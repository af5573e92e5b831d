"""The page on which a measurement becomes a worked example of a draft procedure."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lab.accounts.permissions import Permission, Request, needs
from lab.measurements.as_example import as_example
from lab.measurements.models import MeasurementSession, Run, State
from lab.pages.forms import Form, RevisionField, form_page, posted
from lab.procedures.format.cells import Column
from lab.procedures.models import Version
from lab.procedures.worked_examples.following import following
from lab.procedures.worked_examples.services import save_example
from lab.procedures.worked_examples.views import examples_url, unready
from lab.refusal import Refusal
from lab.stored import to_text

MOST_OFFERED = 100


@dataclass(frozen=True)
class _Offer:
    session: MeasurementSession
    run: str
    channel: str

    def __str__(self) -> str:
        session = self.session
        run = str(Run(self.run).label) if session.adjustment else ""
        parts = (
            str(session),
            date_format(session.measured_on),
            session.get_state_display(),
            run,
            self.channel,
        )
        return " · ".join(filter(None, parts))


def _offers(version: Version) -> dict[str, _Offer]:
    """The latest under this procedure or one like it, such as that which it was copied from."""
    columns = version.definition.names_of(Column)
    alike = [
        other.pk
        for other in Version.objects.exclude(state=Version.State.DRAFT)
        if other.procedure_id == version.procedure_id
        or (other.definition.names_of(Column), other.definition.first.model)
        == (columns, version.definition.first.model)
    ]
    sessions = MeasurementSession.objects.filter(version__in=alike).exclude(state=State.CANCELLED)
    return {
        to_text([session.pk, run, channel]): _Offer(session, run, channel)
        for session in sessions.select_related("instrument").order_by("-pk")[:MOST_OFFERED]
        for run in session.runs
        for channel in session.live_channels
    }


class MeasurementChoiceForm(Form):
    sections = [("", "measurement title")]

    opened_at = RevisionField()
    title = forms.CharField(
        label=gettext_lazy("Title"),
        max_length=200,
        required=False,
        help_text=gettext_lazy("By default, the measurement's number. It travels with the procedure's file."),
    )

    def __init__(self, offers: dict[str, _Offer], **options: Any) -> None:
        super().__init__(**options)
        self.fields["measurement"] = forms.ChoiceField(
            label=_("Measurement"),
            choices=[(key, str(offer)) for key, offer in offers.items()],
            help_text=""
            if offers
            else _("Nothing has been measured with this procedure yet. Type an example instead."),
        )


@needs(Permission.MEASURE)
def from_measurement(request: Request, pk: int) -> HttpResponse:
    version = get_object_or_404(Version, pk=pk)
    if back := unready(request, version):
        return back
    offers = _offers(version)

    def save(form: MeasurementChoiceForm) -> str:
        offer = offers[form.cleaned_data["measurement"]]
        session, run, channel = offer.session, offer.run, offer.channel
        usual = [session.reference, str(Run(run).label) if session.adjustment else "", channel]
        try:
            example = as_example(
                session, run, channel, form.cleaned_data["title"] or " · ".join(filter(None, usual))
            )
        except Refusal as refusal:
            raise Refusal(str(refusal), field="measurement") from refusal
        example = following(example, session.definition, version.definition)
        save_example(
            version, example, replacing=None, opened_at=form.cleaned_data["opened_at"], by=request.user
        )
        return examples_url(version)

    return form_page(
        request,
        MeasurementChoiceForm(offers, initial={"opened_at": version.revision}, **posted(request)),
        save,
        title=_("Make a worked example from a measurement"),
        subtitle=version,
        introduction=_(
            "The example takes the instrument's figures, the standards with their certificates of that day, "
            "the readings and the results. It takes no customer's name and no serial number of the "
            "instrument. Its expected figures are Traza's own: they guard against change, and do not show "
            "that the procedure is right. You can then edit it, and replace them with figures calculated "
            "independently."
        ),
        button=_("Make the example"),
        back=examples_url(version),
    )
