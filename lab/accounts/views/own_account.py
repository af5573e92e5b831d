"""What everyone, an auditor too, may set about their own account."""

from collections.abc import Callable
from typing import Any, TypeVar

import segno
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from lab.accounts import services
from lab.accounts.credentials import tokens, two_step
from lab.accounts.credentials.encryption import TWO_STEP_KEY
from lab.accounts.credentials.resubmission import Repeated
from lab.accounts.forms import ConfirmationForm, NewSecretForm, OwnPasswordForm, TokenForm, TwoStepForm
from lab.accounts.models import Token
from lab.accounts.permissions import Request
from lab.pages.forms import act, form_page, posted
from lab.refusal import Refusal

F = TypeVar("F", bound=ConfirmationForm)
PROPOSED_KEY = "proposed_two_step_key"


def account(request: Request) -> HttpResponse:
    context = {
        "title": _("Your account"),
        "person": request.user,
        "codes_left": two_step.codes_left(request.user),
        "key_is_lost": request.user in two_step.with_lost_keys(),
        "today": timezone.localdate(),
    }
    return render(request, "accounts/account.html", context)


@require_POST
def still_here(request: Request) -> HttpResponse:
    """Pages call this while someone types, so that filling in a long form is not taken for idling."""
    return HttpResponse(status=204)


@require_POST
def language(request: Request) -> HttpResponse:
    chosen, back = request.POST.get("language", ""), request.POST.get("next", "")
    if chosen in dict(settings.LANGUAGES):
        services.set_language(request.user, chosen)
    return HttpResponseRedirect(back if url_has_allowed_host_and_scheme(back, None) else reverse("home"))


def password(request: Request) -> HttpResponse:
    def save(form: OwnPasswordForm) -> str:
        services.set_password(request.user, form.cleaned_data["password"], by=request.user)
        update_session_auth_hash(request, request.user)
        return "account"

    return form_page(
        request,
        OwnPasswordForm(request, **posted(request)),
        save,
        title=_("Change your password"),
        done=_("Your password is changed, and your other sign-ins have ended."),
        back="account",
    )


def _shown_once(request: Request, form: F, reveal: Callable[[F], HttpResponse], **page: Any) -> HttpResponse:
    """A form whose answer holds a secret. A redirect would need that secret stored somewhere."""
    if form.is_valid():
        try:
            return reveal(form)
        except Repeated as repeated:
            messages.info(request, str(repeated))
            return redirect("account")
        except Refusal as refusal:
            form.add_error(refusal.field, str(refusal))
    return form_page(request, form, lambda form: "account", back="account", **page)


def _codes_page(request: Request, codes: list[str]) -> HttpResponse:
    context = {"title": _("Your recovery codes"), "codes": "\n".join(codes)}
    return render(request, "accounts/recovery_codes.html", context)


@never_cache
def two_step_on(request: Request) -> HttpResponse:
    if request.user.has_two_step:
        return redirect("account")
    # The same until it is confirmed, so that a mistyped code needs no second scan.
    key = TWO_STEP_KEY.open(request.session.get(PROPOSED_KEY, "")) or two_step.new_key()
    request.session[PROPOSED_KEY] = TWO_STEP_KEY.seal(key)  # sign-ins are kept in the database

    def turn_on(form: TwoStepForm) -> HttpResponse:
        code, here = form.cleaned_data["code"], request.session.session_key
        codes = two_step.turn_on(request.user, key, code, keep_sign_in=here)
        del request.session[PROPOSED_KEY]
        return _codes_page(request, codes)

    picture = segno.make(two_step.address_for_app(request.user, key), error="m")
    return _shown_once(
        request,
        TwoStepForm(request, **posted(request)),
        turn_on,
        title=_("Turn on two-step sign-in"),
        button=_("Turn on"),
        template="accounts/two_step.html",
        picture=mark_safe(picture.svg_inline(scale=4, light="#fff")),
        key=" ".join(key[i : i + 4] for i in range(0, len(key), 4)),
    )


def two_step_off(request: Request) -> HttpResponse:
    def save(form: ConfirmationForm) -> str:
        two_step.turn_off(request.user, by=request.user)
        return "account"

    return form_page(
        request,
        ConfirmationForm(request, **posted(request)),
        save,
        title=_("Turn off two-step sign-in"),
        introduction=_("Your password alone will then open your account."),
        button=_("Turn off"),
        done=_("Two-step sign-in is off."),
        back="account",
    )


@never_cache
def recovery_codes(request: Request) -> HttpResponse:
    return _shown_once(
        request,
        NewSecretForm(request, **posted(request)),
        lambda form: _codes_page(request, two_step.renew_codes(request.user, seen=form.cleaned_data["seen"])),
        title=_("Make new recovery codes"),
        introduction=_("Your present recovery codes will stop working."),
        button=_("Make new recovery codes"),
    )


@never_cache
def token_new(request: Request) -> HttpResponse:
    def create(form: TokenForm) -> HttpResponse:
        name, last_day, seen = (form.cleaned_data[field] for field in ("name", "last_day", "seen"))
        secret = tokens.create(request.user, name, last_day, seen=seen)
        return render(
            request, "accounts/token.html", {"title": _("Your new token"), "subtitle": name, "secret": secret}
        )

    return _shown_once(
        request,
        TokenForm(request, **posted(request)),
        create,
        title=_("Create a token"),
        introduction=_(
            "A program that holds the token can do through the API what your role allows, in your name."
        ),
        button=_("Create the token"),
    )


@require_POST
def token_revoke(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(Token, pk=pk)
    back = "account" if token.person == request.user else reverse("person", args=[token.person_id])
    return act(
        request, lambda: tokens.revoke(token, by=request.user), done=_("The token is revoked."), back=back
    )
