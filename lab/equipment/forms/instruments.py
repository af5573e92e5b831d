from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from lab.equipment.datasheet import DataSheet, figure_key
from lab.equipment.models import Customer, Instrument, LogEntry, Standard
from lab.pages.fields import NameField, NumberField, UnitField, UploadField, refusals_at
from lab.pages.forms import RecordForm
from lab.pages.rows import RowsField
from lab.refusal import Refusal
from lab.unclear_units import clears_up
from uncertainty.units import convert

TOLERANCE_HELP = _(
    "±0.02, +0.03 / -0.01, +0.05 for one side only, 0.5 % of reading + 2 digits, or 0.25 % FS."
)


def data_sheet_field(help_text: Any) -> RowsField:
    columns = {
        "name": NameField(label=_("Figure")),
        "up_to": NumberField(label=_("For readings up to"), required=False, positive=True),
        "value": forms.CharField(label=_("Value"), max_length=120),
        "unit": UnitField(label=_("Unit, if another"), required=False),
    }
    return RowsField(columns, label=_("Data sheet"), required=False, help_text=help_text)


class EquipmentForm(RecordForm[Instrument]):
    """What customers' instruments and standards have in common."""

    unit = UnitField(label=_("Unit"), help_text=_("The unit it is read or marked in."))
    range_from = NumberField(label=_("Range from"), required=False)
    range_to = NumberField(label=_("Range to"), required=False)
    resolution = NumberField(
        label=_("Resolution"),
        required=False,
        positive=True,
        help_text=_("One digit step, or one scale division."),
    )

    sometimes_needed = ("serial", "tag", "drift_limit", "interpolation_limit")

    class Meta:
        model = Instrument
        fields = [
            *(
                "description",
                "maker",
                "model",
                "serial",
                "tag",
                "unit",
                "range_from",
                "range_to",
                "resolution",
            ),
            *("scale_parts", "tolerance", "data_sheet", "interval_months", "status", "location"),
        ]
        help_texts = {
            "tag": _("Needed if it has no serial number."),
            "tolerance": TOLERANCE_HELP,
            "scale_parts": _("Analogue scales only: 2 if you read half a division."),
        }

    def units(self) -> dict[str, str]:
        return {"resolution range_from range_to data_sheet-up_to": self.typed("unit")}

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("serial") == data.get("tag") == "":
            self.add_error(
                "serial", _("Give a serial number or a tag, so that a certificate can say which one it is.")
            )
        if (
            data.get("range_from")
            and data.get("range_to")
            and float(data["range_from"]) >= float(data["range_to"])
        ):
            self.add_error("range_to", _("The range must end above where it starts."))
        self._refuse_twin(data)
        unit = data.get("unit")
        if (
            self.instance.pk
            and self.instance.calibrated_on
            and unit
            and not clears_up(unit, self.instance.unit)
        ):
            with refusals_at(self, "unit"):
                convert(1, self.instance.unit, unit)
        if not {"unit", "range_from", "range_to", "resolution", "data_sheet"} & set(self.errors):
            self._try_figures(data)
        return data

    def _refuse_twin(self, data: dict[str, Any]) -> None:
        others = Instrument.objects.filter(customer=data.get("customer")).exclude(pk=self.instance.pk)
        same_maker = {f"{name}__iexact": data.get(name, "") for name in ("serial", "maker", "model")}
        for field, condition in (("tag", {"tag__iexact": data.get("tag")}), ("serial", same_maker)):
            twin = (
                others.exclude(status=Instrument.Status.RETIRED).filter(**condition).first()
                if data.get(field)
                else None
            )
            if twin:
                self.add_error(field, _("This owner already has it on record: %(twin)s.") % {"twin": twin})

    def _try_figures(self, data: dict[str, Any]) -> None:
        """Read every stated figure now, while the person who can correct it is looking."""
        draft = Instrument(**{name: data.get(name) or "" for name in ("description", "unit", "resolution")})
        draft.range_from, draft.range_to, draft.data_sheet = (
            data["range_from"],
            data["range_to"],
            data["data_sheet"],
        )
        sheet = DataSheet(
            draft, 1, min((float(r["up_to"]) for r in draft.data_sheet if r["up_to"]), default=None)
        )
        for name in ("tolerance", "drift_limit", "interpolation_limit"):
            if data.get(name):
                with refusals_at(self, name):
                    (sheet.limits if name == "tolerance" else sheet.size)(data[name])
        places = [(figure_key(row["name"]), float(row["up_to"] or "inf")) for row in draft.data_sheet]
        for name, top in places:
            with refusals_at(self, "data_sheet", f"{name}: "):
                if places.count((name, top)) > 1:
                    raise Refusal(str(_("This figure is given twice for the same range.")))
                sheet = DataSheet(draft, 1, min(top, 1e99))
                if name == "tolerance":
                    sheet.limits(*sheet.tolerance())
                else:
                    sheet.figure(name)


class ChannelsField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        names = [name.strip() for name in super().clean(value).replace(";", ",").split(",") if name.strip()]
        if len(set(names)) < len(names):
            raise forms.ValidationError(_("Two channels have the same name."))
        if len(names) > 24 or any(len(name) > 30 for name in names):
            raise forms.ValidationError(_("Give up to 24 channels, with names of up to 30 characters."))
        return names


class InstrumentForm(EquipmentForm):
    channels = ChannelsField(
        label=_("Channels"), required=False, help_text=_("If it has several: their names, as in T1, T2, T3.")
    )
    data_sheet = data_sheet_field(
        _("Optional: a resolution or tolerance for each range, or figures that a procedure asks for.")
    )
    sections = [
        (_("Identity"), "customer description maker model serial tag"),
        (_("Measuring"), "unit resolution range_from range_to tolerance scale_parts channels data_sheet"),
        (_("Keeping"), "interval_months status location"),
    ]

    class Meta(EquipmentForm.Meta):
        fields = ["customer", "channels", *EquipmentForm.Meta.fields]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["customer"] = forms.ModelChoiceField(
            Customer.objects.filter(Q(retired=False) | Q(pk=self.instance.customer_id)),
            label=_("Customer"),
            required=False,
            empty_label=_("The laboratory's own"),
        )


class StandardForm(EquipmentForm):
    data_sheet = data_sheet_field(
        _(
            "Optional: figures that a procedure asks for, such as alpha = 11.5e-6 in 1/K, or accuracy = "
            "20 ppm + 1 µV."
        )
    )
    sections = [
        (_("Identity"), "kind description maker model serial tag"),
        (_("Measuring"), "unit resolution range_from range_to tolerance scale_parts data_sheet"),
        (_("Between certificates"), "drift_limit drift_distribution interpolation_limit"),
        (_("Keeping"), "interval_months status location"),
    ]

    class Meta(EquipmentForm.Meta):
        model = Standard
        fields = [
            "kind",
            "drift_limit",
            "drift_distribution",
            "interpolation_limit",
            *EquipmentForm.Meta.fields,
        ]
        help_texts = EquipmentForm.Meta.help_texts | {
            "drift_limit": _(
                "Such as 30 nm or 5 ppm. Needed until it has two certificates; then the larger counts."
            ),
            "interpolation_limit": _("Needed to use it between the points of a table with no fitted curve."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["kind"].disabled = bool(self.instance.calibrated_on)


class LogEntryForm(RecordForm[LogEntry]):
    upload = UploadField(label=_("Attachment"), required=False)

    class Meta:
        model = LogEntry
        fields = ["kind", "on", "text", "location"]
