"""The laboratory, its people, and their credentials."""

from datetime import date
from typing import ClassVar
from zoneinfo import ZoneInfo

from django.contrib.auth import hashers
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models, transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from lab.audit import trail
from lab.audit.models import Record
from lab.stored import JSONTextField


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
    idle_minutes = models.PositiveSmallIntegerField(
        _("minutes without activity before a sign-in ends"),
        default=60,
        validators=[MinValueValidator(5), MaxValueValidator(720)],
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

    def check_password(self, raw_password: str | None) -> bool:
        """As Django's, but the audit trail is told when the hash is replaced by a stronger one."""

        @transaction.atomic
        def renew(password: str) -> None:
            self.set_password(password)
            self.save(update_fields=["password"])
            trail.record(self, gettext_noop("password hash renewed"), by=self)

        return hashers.check_password(raw_password, self.password, renew)

    @property
    def has_access(self) -> bool:
        return self.is_active and (
            not self.access_ends_on or Laboratory.current().today() <= self.access_ends_on
        )

    @property
    def has_password(self) -> bool:
        return bool(self.password) and self.has_usable_password()

    @property
    def has_two_step(self) -> bool:
        return SecondStep.objects.filter(person=self).exists()


# The models below hold secrets or their digests. None is a Record, so the trail never copies one.


class SignInFailures(models.Model):
    """Recent wrong passwords and codes under one user name, whether or not an account has that name."""

    # A keyed digest, since people type passwords into the wrong box.
    name_digest = models.CharField(max_length=64, unique=True)
    passwords = models.PositiveSmallIntegerField(default=0)
    codes = models.PositiveSmallIntegerField(default=0)
    last_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return f"{self.passwords} + {self.codes}"


class SecondStep(models.Model):
    """A person's authenticator app (RFC 6238), and the codes that stand in for it."""

    person = models.OneToOneField(User, models.CASCADE, related_name="+")
    key = models.TextField()  # sealed
    # No code of this 30 s period or an earlier one is accepted again.
    last_period = models.PositiveBigIntegerField()
    recovery_digests = JSONTextField(default=list)

    def __str__(self) -> str:
        return str(self.person)


class PasswordLink(models.Model):
    """An invitation or a password reset. A person has one at most."""

    person = models.OneToOneField(User, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.person)


class Token(models.Model):
    """Lets a program use the API as its owner."""

    person = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_on = models.DateField()
    last_day = models.DateField(null=True)
    last_used_on = models.DateField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name


class KeptAnswer(models.Model):
    """The answer to an API request that carried an Idempotency-Key."""

    person = models.ForeignKey(User, models.CASCADE, related_name="+")
    key = models.CharField(max_length=200)
    request_digest = models.CharField(max_length=64)
    at = models.DateTimeField(default=timezone.now, db_index=True)
    status = models.PositiveSmallIntegerField(default=0)
    body = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["person", "key"], name="one_answer_per_key")]

    def __str__(self) -> str:
        return self.key
