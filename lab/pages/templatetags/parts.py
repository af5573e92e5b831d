"""Template tags for the small parts that many pages repeat."""

from django import template
from django.contrib.messages import ERROR
from django.contrib.messages.storage.base import Message
from django.db.models import Model

register = template.Library()


@register.inclusion_tag("pages/fact.html")
def fact(
    label: str, value: object, *, unit: str = "", url: str = "", whole: bool = False
) -> dict[str, object]:
    """One entry of a `<dl class="facts">`, left out if the value is empty. `whole` takes the whole row."""
    return {"label": label, "value": value, "unit": unit, "url": url, "whole": whole}


@register.inclusion_tag("pages/history_link.html")
def history_link(record: Model) -> dict[str, object]:
    """A button that opens the record's part of the audit trail."""
    subject = getattr(record, "audit_subject", record)
    return {"type": subject._meta.label_lower, "key": subject.pk}


@register.filter
def aria_role(message: Message) -> str:
    """A screen reader interrupts for an error, and reads any other message when it is idle."""
    return "alert" if message.level == ERROR else "status"
