from django.conf import settings
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from lab.accounts import services
from lab.accounts.forms import LaboratoryForm, OwnPasswordForm, PersonForm, SetupForm, SignInForm
from lab.accounts.models import Laboratory, Role, User
from lab.accounts.permissions import Permission, Request, may, needs, offered
from lab.lists.listing import Column, list_page, one_of
from lab.pages.forms import form_page, posted
from lab.pages.tables import Cell

sign_in = LoginView.as_view(template_name="accounts/sign_in.html", authentication_form=SignInForm)


@login_not_required
def setup(request: HttpRequest, token: str) -> HttpResponse:
    expected = services.setup_token()
    if expected is None or not constant_time_compare(token, expected):
        raise Http404

    def save(form: SetupForm) -> str:
        data = form.cleaned_data
        laboratory = Laboratory(name=data["laboratory"], address=data["address"], time_zone=data["time_zone"])
        manager = User(username=data["username"], name=data["name"])
        login(request, services.found_laboratory(laboratory, manager, password=data["password"]))
        return "home"

    return form_page(
        request,
        SetupForm(**posted(request)),
        save,
        title=_("Set up your laboratory"),
        button=_("Create the laboratory"),
        done=_("Your laboratory is ready."),
    )


@require_POST
def own_language(request: Request) -> HttpResponse:
    """A preference, and so the one thing besides a password that an auditor may set."""
    language, back = request.POST.get("language"), request.POST.get("next", "")
    if language in dict(settings.LANGUAGES):
        User.objects.filter(pk=request.user.pk).update(language=language)
    return HttpResponseRedirect(back if url_has_allowed_host_and_scheme(back, None) else reverse("home"))


def own_password(request: Request) -> HttpResponse:
    def save(form: OwnPasswordForm) -> str:
        services.set_password(request.user, form.cleaned_data["new_password1"], by=request.user)
        update_session_auth_hash(request, request.user)
        return "home"

    form = OwnPasswordForm(request.user, **posted(request))
    return form_page(request, form, save, title=_("Change your password"), back="home")


@needs(Permission.MANAGE)
def laboratory(request: Request) -> HttpResponse:
    return form_page(
        request,
        LaboratoryForm(instance=Laboratory.current(), **posted(request)),
        lambda form: services.save_laboratory(form.edited(), by=request.user),
        title=_("Laboratory settings"),
    )


def people(request: Request) -> HttpResponse:
    manages = may(request.user, Permission.MANAGE)
    columns: list[Column[User]] = [
        Column(
            _("Name"), lambda p: Cell(p.name, reverse("person_edit", args=[p.pk]) if manages else ""), "name"
        ),
        Column(_("User name"), lambda p: p.username, "username"),
        Column(_("Role"), lambda p: Cell(p.get_role_display(), note=p.job_title), "role"),
        Column(
            _("Access"),
            lambda p: Cell(_("Active"), tone="good") if p.has_access else Cell(_("Ended"), tone="plain"),
        ),
        Column(_("Last day"), lambda p: p.access_ends_on, "access_ends_on"),
    ]
    return list_page(
        request,
        User.objects.order_by("name"),
        columns,
        title=_("People"),
        empty=_("Add the people who measure, review and audit."),
        filters=[one_of("role", _("Role"), _("All roles"), Role.choices)],
        actions=offered(request, Permission.MANAGE, _("Add a person"), reverse("person_new")),
    )


@needs(Permission.MANAGE)
def person_edit(request: Request, pk: int | None = None) -> HttpResponse:
    person = get_object_or_404(User, pk=pk) if pk else User()

    def save(form: PersonForm) -> User:
        saved = services.save_person(
            form.edited(), by=request.user, password=form.cleaned_data["new_password"]
        )
        if saved == request.user:
            update_session_auth_hash(request, saved)
        return saved

    title = person.name or _("Add a person")
    return form_page(
        request, PersonForm(instance=person, **posted(request)), save, title=title, back="people"
    )
