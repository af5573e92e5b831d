"""Signing in, setting up a new laboratory and choosing a password. None needs a sign-in."""

from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView, RedirectURLMixin
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.utils.decorators import method_decorator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django.views.decorators.cache import never_cache
from django.views.generic import FormView

from lab.accounts import services
from lab.accounts.credentials import links, sign_ins, two_step
from lab.accounts.forms import CodeForm, NewPasswordForm, SetupForm, SignInForm
from lab.accounts.models import Laboratory, User
from lab.pages.forms import form_page, posted
from lab.refusal import Refusal

HALFWAY = "awaiting_code"
TIME_FOR_CODE = timedelta(minutes=5)


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"
    authentication_form = SignInForm

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        person = form.get_user()
        if not person.has_two_step:
            sign_ins.begin(self.request, person)
            return redirect(self.get_success_url())
        logout(self.request)
        deadline = (timezone.now() + TIME_FOR_CODE).timestamp()
        self.request.session[HALFWAY] = [person.pk, person.get_session_auth_hash(), deadline]
        return redirect(f"{reverse('sign_in_code')}?{urlencode({'next': self.get_success_url()})}")


@method_decorator([login_not_required, never_cache], name="dispatch")
class SecondStep(RedirectURLMixin, FormView[CodeForm]):
    """Asks for the code after the password. Nobody is signed in until the code is right."""

    template_name = "accounts/code.html"
    form_class = CodeForm
    next_page = "home"

    def dispatch(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponseBase:
        pk, password_hash, deadline = request.session.get(HALFWAY, (0, "", 0))
        person = User.objects.filter(pk=pk).first() if timezone.now().timestamp() < deadline else None
        if not (person and person.has_access and person.get_session_auth_hash() == password_hash):
            return redirect(f"{reverse('sign_in')}?{urlencode({'next': self.get_success_url()})}")
        self.person = person
        return super().dispatch(request, *args, **options)

    def form_valid(self, form: CodeForm) -> HttpResponse:
        try:
            recovered = two_step.check(self.person, form.cleaned_data["code"])
        except Refusal as refusal:
            form.add_error("code", str(refusal))
            return self.form_invalid(form)
        del self.request.session[HALFWAY]
        how = gettext_noop("signed in with a recovery code") if recovered else ""
        sign_ins.begin(self.request, self.person, how=how)
        if recovered:
            message = _("Recovery codes left: %(count)d. You can make new ones on your account page.")
            messages.info(self.request, message % {"count": two_step.codes_left(self.person)})
        return redirect(self.get_success_url())


@login_not_required
def setup(request: HttpRequest, token: str) -> HttpResponse:
    expected = services.setup_token()
    if expected is None or not constant_time_compare(token, expected):
        raise Http404

    def save(form: SetupForm) -> str:
        data = form.cleaned_data
        laboratory = Laboratory(name=data["laboratory"], address=data["address"], time_zone=data["time_zone"])
        manager = User(username=data["username"], name=data["name"])
        sign_ins.begin(request, services.set_up_laboratory(laboratory, manager, password=data["password"]))
        return "home"

    return form_page(
        request,
        SetupForm(**posted(request)),
        save,
        title=_("Set up your laboratory"),
        button=_("Create the laboratory"),
        done=_("Your laboratory is ready."),
    )


@never_cache
@login_not_required
def choose_password(request: HttpRequest, token: str) -> HttpResponse:
    """Opening the link does not use it up, since mail and chat programs open links by themselves."""
    link = links.find(token)
    if link is None:
        return render(request, "accounts/spent_link.html", status=404)

    def save(form: NewPasswordForm) -> str:
        person = links.redeem(link.person, token, form.cleaned_data["password"])
        logout(request)
        if person.has_two_step:
            return "sign_in"
        sign_ins.begin(request, person)
        return "home"

    return form_page(
        request,
        NewPasswordForm(**posted(request)),
        save,
        title=_("Choose your password"),
        subtitle=Laboratory.current().name,
        introduction=_("This is the account of %(name)s, with the user name “%(username)s”.")
        % {"name": link.person.name, "username": link.person.username},
        done=_("Your password is set."),
    )
