"""Customers, and the terms agreed with them."""

from datetime import date
from typing import Annotated, Any, Literal

from django.shortcuts import get_object_or_404
from ninja import Query, Router, Status
from pydantic import ConfigDict, Field

from lab.accounts.permissions import Request
from lab.equipment import services
from lab.equipment.models import Customer
from lab.equipment.models.customer import DecisionRule
from lab.equipment.validation import validate_customer
from lab.searching import fold, matching
from traza.api.idempotency import take_turn, unchanged
from traza.api.schemas import Day, Given, Page, Search, Shown, page, with_values

router = Router(tags=["Customers"])
Rule = Annotated[DecisionRule, Field(strict=False)]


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


@router.get("/customers", response=Page[CustomerShown])
def find_customers(request: Request, search: Query[Search]) -> dict[str, Any]:
    return page(request, Customer.objects.order_by("pk"), search, CustomerShown.model_validate)


@router.post("/customers", response={201: CustomerShown, 200: CustomerShown})
def create_customer(request: Request, body: NewCustomer) -> Status[CustomerShown]:
    """A customer of the same name and address is not created again: the answer is 200, with that one."""
    take_turn()
    values = body.model_dump(mode="json", exclude_unset=True)
    customer = validate_customer(Customer(**values))
    for other in Customer.objects.filter(matching(customer.name, ["search_text"]), retired=False):
        if (fold(other.name), fold(other.address)) == (fold(customer.name), fold(customer.address)):
            said = with_values(other, values | {"name": other.name, "address": other.address})
            return Status(200, CustomerShown.model_validate(unchanged(other, validate_customer(said))))
    return Status(201, CustomerShown.model_validate(services.save_customer(customer, by=request.user)))


@router.get("/customers/{int:id}", response=CustomerShown)
def read_customer(request: Request, id: int) -> CustomerShown:
    return CustomerShown.model_validate(get_object_or_404(Customer, pk=id))
