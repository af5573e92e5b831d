"""The forms for importing a procedure, authorising people, planning points and editing the scope."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.accounts.models import Role, User
from lab.equipment.forms.instruments import TOLERANCE_HELP
from lab.equipment.models import Instrument
from lab.pages.fields import NUMBER_INPUT, NumberField, UnitField, UploadField, refusals_at
from lab.pages.forms import Form, RecordForm, RevisionField
from lab.pages.rows import RowsField, text_column
from lab.procedures.format.definition import MOST_POINTS, MOST_REPEATS, Definition
from lab.procedures.models import Procedure, ScopeEntry, Version
from lab.procedures.planning.plans import Plan, Point
from lab.procedures.planning.proposals import Offer
from lab.procedures.planning.validation import point_rules, validate_plan
from lab.procedures.scope import claims_nothing, cmc_of, quantity_key
from lab.refusal import Refusal
from uncertainty.units import convert


class ImportForm(Form):
    file = UploadField(
        label=_("Procedure file"), megabytes=1, help_text=_("A TOML file. It arrives as a draft.")
    )


class AuthorisationForm(RecordForm[Procedure]):
    people = forms.ModelMultipleChoiceField(
        User.objects.filter(is_active=True).exclude(role=Role.AUDITOR).order_by("name"),
        label=_("Authorised"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    class Meta:
        model = Procedure
        fields = ["restricted"]

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("people") and not data["restricted"]:
            self.add_error("restricted", _("Tick this too, or the names below would have no effect."))
        return data


class PlanForm(Form):
    """Points, repeats and tolerances, for a session or for an instrument."""

    opened_at = RevisionField()

    def __init__(
        self,
        definition: Definition,
        plan: Plan,
        instrument: Instrument,
        unit: str,
        *,
        offer: Offer | None = None,
        take_offer: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.definition, self.instrument, self.unit = definition, instrument, unit
        self.original, self.offer, self.offer_taken = plan, offer, bool(offer and take_offer)
        shown = offer.plan if offer and take_offer else plan
        if any(role.kind == "pieces" for role in definition.standards.values()):
            named = _("Pieces, such as 100 + 50 or GB-2: 100")
        else:
            named = _("Tag of the standard, if several are chosen")
        rules, in_unit = point_rules(unit), {"unit": unit}
        columns = {
            "id": forms.IntegerField(required=False, widget=forms.HiddenInput),
            "nominal": text_column(_("Nominal value / %(unit)s") % in_unit, rules["nominal"], **NUMBER_INPUT),
            "label": text_column(_("Label"), rules["label"]),
            "tolerance": text_column(_("Tolerance, if not the instrument's"), rules["tolerance"]),
            "range": text_column(_("On the range / %(unit)s") % in_unit, rules["range"], **NUMBER_INPUT),
            "pieces": text_column(named, rules["pieces"]),
        }
        self.places = {f"repeats.{name}": f"repeats_{name}" for name in definition.columns}
        self.fields["points"] = RowsField(
            columns,
            label=_("Points"),
            max_rows=MOST_POINTS,
            initial=[point.to_data() for point in shown.points],
            help_text=_("Only the nominal value is needed. A tolerance is written like this: %(examples)s")
            % {"examples": TOLERANCE_HELP},
        )
        for name, column in definition.columns.items():
            self.fields[f"repeats_{name}"] = forms.IntegerField(
                label=_("Repeats: %(title)s") % {"title": gettext(column.title)},
                min_value=1,
                max_value=MOST_REPEATS,
                initial=shown.repeats[name],
                help_text=_("The procedure asks for %(count)d. The certificate states it if there are fewer.")
                % {"count": column.repeats},
            )

    def validate(self) -> None:
        data = self.cleaned_data
        points = [Point(**row | {"id": row["id"] or 0}) for row in data.get("points", [])]
        repeats = {name: data[key] for name in self.definition.columns if (key := f"repeats_{name}") in data}
        points = validate_plan(points, repeats, self.instrument, self.unit)
        self.plan = self.original.revised(points, repeats, self.definition)


class ScopeEntryForm(RecordForm[ScopeEntry]):
    unit = UnitField(label=_("Unit"))
    range_from = NumberField(label=_("Range from"))
    range_to = NumberField(label=_("Range to"))

    sections = [
        (_("What is accredited"), "quantity procedure unit range_from range_to"),
        (_("CMC, as an expanded uncertainty"), "constant share combination"),
    ]

    class Meta:
        model = ScopeEntry
        fields = [
            "quantity",
            "procedure",
            "unit",
            "range_from",
            "range_to",
            "constant",
            "share",
            "combination",
        ]
        help_texts = {"constant": _("Such as 0.01, or 10 µm."), "share": _("Such as 0.05 % or 20 ppm.")}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        definitions = [version.definition for version in Version.objects.order_by("pk")]
        self.usual_units = {quantity_key(definition.quantity): definition.unit for definition in definitions}
        self.quantities = {definition.code: definition.quantity for definition in definitions}
        # A choice, since a misspelt quantity would silently leave every point outside the scope.
        written = [*(definition.quantity for definition in definitions), self.instance.quantity]
        names = sorted({quantity_key(name): name for name in written}.values())
        self.fields["quantity"] = forms.ChoiceField(
            label=_("Quantity"),
            choices=[(name, gettext(name)) for name in names],
            help_text=_("The quantities that your procedures measure."),
        )

    def units(self) -> dict[str, str]:
        return {"range_from range_to": self.typed("unit")}

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if self.errors:
            return data
        if float(data["range_from"]) > float(data["range_to"]):
            self.add_error("range_to", _("The range must end above where it starts."))
        if not (data["constant"] or data["share"]):
            self.add_error("constant", _("Give a constant part, a share of the value, or both."))
        procedure = data["procedure"]
        quantity = quantity_key(data["quantity"])
        if procedure and quantity_key(self.quantities.get(procedure.code, "")) != quantity:
            self.add_error("procedure", _("This procedure measures another quantity."))
        unit = data["unit"]
        with refusals_at(self, "unit"):
            convert(1, unit, self.usual_units.get(quantity, unit))
        for part in ("constant", "share"):
            with refusals_at(self, part):
                entry = ScopeEntry(unit=unit, **{part: data.get(part, "")})
                varies = cmc_of(entry, 1) != cmc_of(entry, 2)
                if data.get(part) and varies != (part == "share"):
                    raise Refusal(str(self.fields[part].help_text))
                if part == "share" and data.get(part, "")[-1:].isdigit():
                    raise Refusal(str(_("Say what kind of share it is: % or ppm.")))
        if not self.errors:
            line = {key: data[key] for key in ("unit", "range_from", "range_to", "constant", "share")}
            if claims_nothing(ScopeEntry(**line)):
                self.add_error("constant", _("A CMC of zero sets no least U. Give the accredited figure."))
        return data
