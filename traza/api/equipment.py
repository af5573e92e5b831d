"""Customers, instruments and standards."""

from datetime import date
from functools import partial
from typing import Annotated, Any, Literal, TypeVar

from django.db.models import Q
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from ninja import Query, Router, Status
from pydantic import ConfigDict, Field

from lab.accounts.models import Laboratory
from lab.accounts.permissions import Request
from lab.audit import records
from lab.audit.changes import between, state_of
from lab.equipment import services
from lab.equipment.forms.customers import CustomerForm
from lab.equipment.forms.instruments import InstrumentForm
from lab.equipment.models import Customer, Instrument, Standard
from lab.equipment.models.customer import DecisionRule
from lab.searching import fold, matching
from traza.api.filling import checked, filled
from traza.api.problems import Declined
from traza.api.schemas import Day, Given, Id, Page, Search, Shown, Word, page

router = Router()
R = TypeVar("R", Customer, Instrument)
Rule = Annotated[DecisionRule, Field(strict=False)]
# Spelt out, because the OpenAPI description would take it for a certificate's Status.
InstrumentStatus = Literal["in_service", "received", "out_of_service", "retired"]


class Terms(Given):
    decision_rule: Rule = DecisionRule.NONE
    guard: str = Field("1", description="The guard band, as a multiple of U.")
    due_date_agreed: bool = False
    agreed_by: str = ""
    agreed_on: Day | None = None


class AgreedTerms(Shown):
    decision_rule: str
    guard: str
    due_date_agreed: bool
    agreed_by: str
    agreed_on: date | None


class NewCustomer(Terms):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"name": "Talleres Muñoz", "address": "Toledo"}]}
    )

    name: str
    address: str
    contact: str = ""
    email: str = ""
    telephone: str = ""
    language: Literal["", "en", "es"] = ""
    decimal_mark: Literal["", ".", ","] = ""


class CustomerShown(AgreedTerms):
    id: int
    name: str
    address: str
    contact: str
    email: str
    telephone: str
    language: str
    decimal_mark: str
    retired: bool


class DataSheetRow(Given):
    name: str
    value: str
    up_to: str = ""
    unit: str = ""


class NewInstrument(Given):
    """It needs a serial number or a tag. Numbers are decimal text, in its unit."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "customer": 1,
                    "description": "Caliper",
                    "serial": "0042",
                    "unit": "mm",
                    "resolution": "0.01",
                }
            ]
        }
    )

    customer: Id | None = Field(description="null for one of the laboratory's own.")
    description: str
    unit: str
    maker: str = ""
    model: str = ""
    serial: str = ""
    tag: str = ""
    range_from: str = ""
    range_to: str = ""
    resolution: str = ""
    scale_parts: int | None = None
    channels: list[Annotated[str, Field(pattern="^[^,;]+$")]] = []
    tolerance: str = ""
    data_sheet: list[DataSheetRow] = []
    interval_months: int | None = None
    status: InstrumentStatus = "in_service"
    location: str = ""


class Equipment(Shown):
    id: int
    description: str
    maker: str
    model: str
    serial: str
    tag: str
    unit: str
    range_from: str
    range_to: str
    resolution: str
    scale_parts: int | None
    tolerance: str
    data_sheet: list[dict[str, Any]]
    interval_months: int | None
    status: InstrumentStatus
    location: str
    calibrated_on: date | None
    due_on: date | None


class InstrumentShown(Equipment):
    customer: int | None = Field(validation_alias="customer_id")
    channels: list[str]


class StandardShown(Equipment):
    kind: Standard.Kind
    withdrawn_because: str


class EquipmentSearch(Search):
    serial: Word | None = Field(None, description="The whole serial number.")
    tag: Word | None = Field(None, description="The whole tag.")


class InstrumentSearch(EquipmentSearch):
    customer: Id | None = None
    status: InstrumentStatus | None = None


class StandardSearch(EquipmentSearch):
    kind: Standard.Kind | None = None


def _take_turn() -> None:
    """So that a request and its retry cannot both find that the record is new."""
    records.locked(Laboratory.current())


def _same(twin: R, form_class: type[CustomerForm] | type[InstrumentForm], values: dict[str, Any]) -> R:
    """The record that is there already, unless the request says something else about it."""
    edited = type(twin).objects.get(pk=twin.pk)
    checked(filled(partial(form_class, instance=edited), values | {"agreed_that_day": True}))
    if differences := between(state_of(twin), state_of(edited)):
        why = _(
            "%(record)s is on record already, with id %(id)d, but differs in: %(fields)s. Nothing was "
            "changed."
        )
        told = {"record": twin, "id": twin.pk, "fields": ", ".join(change.what for change in differences)}
        raise Declined(409, "exists", why % told)
    return twin


@router.get("/customers", response=Page[CustomerShown], tags=["Customers"])
def find_customers(request: Request, search: Query[Search]) -> dict[str, Any]:
    return page(request, Customer.objects.order_by("pk"), search, CustomerShown.model_validate)


@router.post("/customers", response={201: CustomerShown, 200: CustomerShown}, tags=["Customers"])
def create_customer(request: Request, body: NewCustomer) -> Status[CustomerShown]:
    """A customer of the same name and address is not created again: the answer is 200, with that one."""
    _take_turn()
    values = body.model_dump(mode="json", exclude_unset=True)
    customer = checked(filled(CustomerForm, values)).edited()
    for other in Customer.objects.filter(matching(customer.name, ["search_text"]), retired=False):
        if (fold(other.name), fold(other.address)) == (fold(customer.name), fold(customer.address)):
            said = values | {"name": other.name, "address": other.address}
            return Status(200, CustomerShown.model_validate(_same(other, CustomerForm, said)))
    return Status(201, CustomerShown.model_validate(services.save_customer(customer, by=request.user)))


@router.get("/customers/{int:id}", response=CustomerShown, tags=["Customers"])
def read_customer(request: Request, id: int) -> CustomerShown:
    return CustomerShown.model_validate(get_object_or_404(Customer, pk=id))


@router.get("/instruments", response=Page[InstrumentShown], tags=["Instruments"])
def find_instruments(request: Request, search: Query[InstrumentSearch]) -> dict[str, Any]:
    return page(
        request,
        Instrument.objects.order_by("pk"),
        search,
        InstrumentShown.model_validate,
        serial__iexact=search.serial,
        tag__iexact=search.tag,
        customer=search.customer,
        status=search.status,
    )


def _twin_of(body: NewInstrument) -> Instrument | None:
    """What the form would name as already on record. An unstated maker or model matches any."""
    same = Q(pk=None)
    if serial := body.serial.strip():
        stated = {
            f"{name}__iexact": getattr(body, name).strip()
            for name in {"maker", "model"} & body.model_fields_set
        }
        same |= Q(serial__iexact=serial, **stated)
    if tag := body.tag.strip():
        same |= Q(tag__iexact=tag)
    found = Instrument.objects.filter(same, customer=body.customer).order_by("pk")
    return (found if body.status == "retired" else found.exclude(status=Instrument.Status.RETIRED)).first()


@router.post("/instruments", response={201: InstrumentShown, 200: InstrumentShown}, tags=["Instruments"])
def create_instrument(request: Request, body: NewInstrument) -> Status[InstrumentShown]:
    """One that its owner has already, by tag or serial, is not created again: the answer is 200, with that
    one.
    """
    _take_turn()
    values = body.model_dump(mode="json", exclude_unset=True)
    if "channels" in values:
        values["channels"] = ", ".join(body.channels)
    if twin := _twin_of(body):
        return Status(200, InstrumentShown.model_validate(_same(twin, InstrumentForm, values)))
    instrument = checked(filled(InstrumentForm, values)).edited()
    return Status(201, InstrumentShown.model_validate(services.save_instrument(instrument, by=request.user)))


@router.get("/instruments/{int:id}", response=InstrumentShown, tags=["Instruments"])
def read_instrument(request: Request, id: int) -> InstrumentShown:
    return InstrumentShown.model_validate(get_object_or_404(Instrument, pk=id))


@router.get("/standards", response=Page[StandardShown], tags=["Standards"])
def find_standards(request: Request, search: Query[StandardSearch]) -> dict[str, Any]:
    return page(
        request,
        Standard.objects.order_by("pk"),
        search,
        StandardShown.model_validate,
        serial__iexact=search.serial,
        tag__iexact=search.tag,
        kind=search.kind,
    )
