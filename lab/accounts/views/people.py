"""The laboratory's settings and its people."""

from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from lab.accounts import services
from lab.accounts.credentials import links, lockout, two_step
from lab.accounts.credentials.resubmission import Repeated
from lab.accounts.forms import LaboratoryForm, LinkForm, PersonForm
from lab.accounts.models import Laboratory, Role, User
from lab.accounts.permissions import Permission, Request, action_if_allowed, may, needs
from lab.lists.listing import Column, list_page, one_of
from lab.pages.forms import Place, act, form_page, posted
from lab.refusal import Refusal
from lab.typesetting.tables import Cell


@needs(Permission.MANAGE)
def laboratory(request: Request) -> HttpResponse:
    return form_page(
        request,
        LaboratoryForm(instance=Laboratory.current(), **posted(request)),
        lambda form: services.save_laboratory(form.edited(), by=request.user),
        title=_("Laboratory settings"),
    )


def _page_of(pk: int) -> str:
    return reverse("person", args=[pk])


def _status_badge(person: User, *, locked: bool) -> Cell:
    if not person.has_access:
        return Cell(_("Ended"), tone="plain")
    if locked:
        return Cell(_("Locked"), tone="bad")
    return Cell(_("Active"), tone="good") if person.has_password else Cell(_("No password yet"), tone="warn")


def people(request: Request) -> HttpResponseBase:
    manages = may(request.user, Permission.MANAGE)
    locked = set(lockout.locks().values_list("name_digest", flat=True))
    columns: list[Column[User]] = [
        Column(_("Name"), lambda p: Cell(p.name, _page_of(p.pk) if manages else ""), "name"),
        Column(_("User name"), lambda p: p.username, "username"),
        Column(_("Role"), lambda p: Cell(p.get_role_display(), note=p.job_title), "role"),
        Column(_("Access"), lambda p: _status_badge(p, locked=lockout.digest_of(p.username) in locked)),
        Column(_("Last day"), lambda p: p.access_ends_on, "access_ends_on"),
    ]
    return list_page(
        request,
        User.objects.order_by("name"),
        columns,
        title=_("People"),
        empty=_("Add the people who measure, review and audit."),
        filters=[one_of("role", _("Role"), _("All roles"), Role.choices)],
        actions=action_if_allowed(request, Permission.MANAGE, _("Add a person"), reverse("person_new")),
    )


@never_cache  # so that Back gives a form that can make another link
@needs(Permission.MANAGE)
def person(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(User, pk=pk)
    locked_until = lockout.locked_until(record.username)
    context = {
        "title": record.name,
        "person": record,
        "badge": _status_badge(record, locked=bool(locked_until)),
        "locked_until": locked_until,
        "link": links.pending(record),
        "form": LinkForm(request, record),
        "today": timezone.localdate(),
    }
    return render(request, "accounts/person.html", context)


@needs(Permission.MANAGE)
def person_edit(request: Request, pk: int | None = None) -> HttpResponse:
    record = get_object_or_404(User, pk=pk) if pk else User()

    def save(form: PersonForm) -> Place:
        password = form.cleaned_data["new_password"]
        saved = services.save_person(form.edited(), by=request.user, password=password)
        if saved == request.user:
            update_session_auth_hash(request, saved)
        return saved if saved.has_password else _page_of(saved.pk)

    title, back = record.name or _("Add a person"), _page_of(pk) if pk else "people"
    return form_page(
        request, PersonForm(request, instance=record, **posted(request)), save, title=title, back=back
    )


def address_of(request: Request, link: links.Link) -> str:
    return settings.PUBLIC_URL + link.path if settings.PUBLIC_URL else request.build_absolute_uri(link.path)


@require_POST
@never_cache
@needs(Permission.MANAGE)
def link(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(User, pk=pk)
    form = LinkForm(request, record, data=request.POST)
    try:
        for name, errors in form.errors.items():
            raise Refusal(f"{form[name].label}: {errors[0]}")
        made = links.make(record, by=request.user, seen=form.cleaned_data["seen"])
    except Repeated as repeated:
        messages.info(request, str(repeated))
        return redirect("person", pk)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("person", pk)
    address = address_of(request, made)
    context = {
        "title": _("Password reset link") if record.has_password else _("Invitation link"),
        "subtitle": record.name,
        "person": record,
        "link": made,
        "address": address,
        "only_here": urlsplit(address).hostname in ("localhost", "127.0.0.1", "::1"),
    }
    return render(request, "accounts/link.html", context)


@require_POST
@needs(Permission.MANAGE)
def cancel_link(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(User, pk=pk)
    done = _("The link no longer works.")
    return act(request, lambda: links.cancel(record, by=request.user), done=done, back=_page_of(pk))


@require_POST
@needs(Permission.MANAGE)
def unlock(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(User, pk=pk)
    return act(
        request, lambda: lockout.unlock(record, by=request.user), done=_("Unlocked."), back=_page_of(pk)
    )


@require_POST
@needs(Permission.MANAGE)
def reset_two_step(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(User, pk=pk)
    if record == request.user:
        return redirect("two_step_off")  # which asks for the password
    done = _("Two-step sign-in is off.")
    return act(request, lambda: two_step.turn_off(record, by=request.user), done=done, back=_page_of(pk))
