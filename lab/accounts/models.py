from datetime import date
from typing import ClassVar
from zoneinfo import ZoneInfo

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lab.audit.models import Record


class Laboratory(Record):
    """The laboratory that this installation serves. There is one."""

    name = models.CharField(_("name"), max_length=200)
    address = models.TextField(_("address"), max_length=500)
    contact = models.CharField(_("telephone, e-mail or website"), max_length=200, blank=True)
    time_zone = models.CharField(_("time zone"), max_length=64, default="UTC")
    accreditation_body = models.CharField(_("accreditation body"), max_length=200, blank=True)
    accreditation_number = models.CharField(_("accreditation number"), max_length=60, blank=True)
    allows_self_approval = models.BooleanField(
        _("managers may approve their own measurements"), default=False
    )
    is_demonstration = models.BooleanField(_("demonstration"), default=False, editable=False)
    only = models.BooleanField(default=True, unique=True, editable=False)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("home")

    @classmethod
    def current(cls) -> "Laboratory":
        return cls.objects.first() or cls()

    @property
    def is_accredited(self) -> bool:
        return bool(self.accreditation_number)

    def today(self) -> date:
        return timezone.localdate(timezone=ZoneInfo(self.time_zone))


class Role(models.TextChoices):
    METROLOGIST = "metrologist", _("Metrologist")
    MANAGER = "manager", _("Manager")
    AUDITOR = "auditor", _("Auditor")


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        # Tablets capitalise the first letter.
        return self.get(username=(username or "").lower())


class User(AbstractBaseUser, Record):
    username = models.CharField(_("user name"), max_length=150, unique=True)
    name = models.CharField(_("full name"), max_length=150)
    job_title = models.CharField(_("job title"), max_length=150, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    role = models.CharField(_("role"), max_length=20, choices=Role, default=Role.METROLOGIST)
    is_active = models.BooleanField(_("may sign in"), default=True)
    access_ends_on = models.DateField(_("last day of access"), null=True, blank=True)

    language = models.CharField(_("language"), max_length=10, blank=True)

    objects: ClassVar[UserManager] = UserManager()
    USERNAME_FIELD = "username"
    searched = ("username", "name", "email")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("people")

    @property
    def has_access(self) -> bool:
        return self.is_active and (
            not self.access_ends_on or Laboratory.current().today() <= self.access_ends_on
        )
