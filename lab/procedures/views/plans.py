"""The page for an instrument's own points, repeats and tolerances."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from lab.accounts.permissions import Permission, Request, needs
from lab.equipment.models import Instrument
from lab.pages.forms import form_page, posted
from lab.procedures import services
from lab.procedures.forms import PlanForm
from lab.procedures.planning import proposals
from lab.procedures.planning.sections import (
    taken_in,
)


@needs(Permission.MEASURE)
def instrument_plan(request: Request, pk: int, version: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    chosen = get_object_or_404(services.usable_for(instrument), pk=version)

    def save(form: PlanForm) -> Instrument:
        opened_at = form.cleaned_data["opened_at"]
        services.keep_plan(instrument, chosen.procedure, form.plan, by=request.user, opened_at=opened_at)
        return instrument

    plan = services.plan_for(instrument, chosen)
    taken = taken_in(plan, chosen.definition, instrument, instrument.unit)
    form = PlanForm(
        chosen.definition,
        plan,
        taken,
        offer=proposals.offer(plan, chosen, taken),
        take_offer="proposed" in request.GET,
        initial={"opened_at": services.plan_record(instrument, chosen.procedure).revision},
        **posted(request),
    )
    title = _("Points, repeats and tolerances")
    return form_page(
        request,
        form,
        save,
        title=title,
        subtitle=f"{instrument} · {chosen.local_title}",
        back=instrument,
        template="procedures/plan.html",
    )
