"""A customer, and the terms agreed with them."""

from decimal import Decimal

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from lab.audit.models import Record


class DecisionRule(models.TextChoices):
    NONE = "", _("None agreed: no statement of conformity")
    SIMPLE = "simple", _("Simple acceptance")
    GUARD_BAND = "guard_band", _("Acceptance with a guard band")
    NON_BINARY = "non_binary", _("Four-way statement with a guard band")
    RSS = "rss", _("Root-sum-square guard band")
    METHOD6 = "method6", _("Managed guard band (method 6)")


class Agreement(models.Model):
    """What the customer asked a certificate to say. Without it there is no verdict and no due date."""

    decision_rule = models.CharField(_("decision rule"), max_length=20, choices=DecisionRule, blank=True)
    guard = models.CharField(_("guard band, as a multiple of U"), max_length=40, default="1")
    due_date_agreed = models.BooleanField(_("print the next due date"), default=False)
    agreed_by = models.CharField(_("agreed by"), max_length=150, blank=True)
    agreed_on = models.DateField(_("agreed on"), null=True, blank=True)

    TERMS = ("decision_rule", "guard", "due_date_agreed", "agreed_by", "agreed_on")

    class Meta:
        abstract = True

    def needs_new_consent(self, before: "Agreement") -> bool:
        """True if these terms hold a rule, a guard band or a due date that those before did not."""
        same_rule = self.decision_rule == before.decision_rule and Decimal(self.guard) == Decimal(
            before.guard
        )
        return bool(self.decision_rule and not same_rule) or (
            self.due_date_agreed and not before.due_date_agreed
        )


class Customer(Record, Agreement):
    name = models.CharField(_("name"), max_length=200)
    address = models.TextField(_("address"), max_length=500)
    contact = models.CharField(_("contact person"), max_length=150, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    telephone = models.CharField(_("telephone"), max_length=60, blank=True)
    language = models.CharField(
        _("language"),
        max_length=10,
        choices=[("", _("The laboratory's usual one")), *settings.LANGUAGES],
        blank=True,
    )
    decimal_mark = models.CharField(
        _("decimal mark"),
        max_length=1,
        choices=[("", _("That of the language")), (".", _("Point (0.5)")), (",", _("Comma (0,5)"))],
        blank=True,
    )
    retired = models.BooleanField(_("no longer a customer"), default=False)

    searched = ("name", "contact", "email")

    class Meta:
        ordering = ["search_text"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("customer", args=[self.pk])
