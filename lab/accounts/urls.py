from django.contrib.auth.views import LogoutView
from django.urls import path

from lab.accounts.views import own_account, people, signing_in

urlpatterns = [
    path("sign-in/", signing_in.SignIn.as_view(), name="sign_in"),
    path("sign-in/code/", signing_in.SecondStep.as_view(), name="sign_in_code"),
    path("sign-out/", LogoutView.as_view(), name="sign_out"),
    path("setup/<str:token>/", signing_in.setup, name="setup"),
    path("welcome/<str:token>/", signing_in.choose_password, name="choose_password"),
    path("still-here/", own_account.still_here, name="still_here"),
    path("account/", own_account.account, name="account"),
    path("account/two-step/", own_account.two_step_on, name="two_step_on"),
    path("account/two-step/off/", own_account.two_step_off, name="two_step_off"),
    path("account/two-step/codes/", own_account.recovery_codes, name="recovery_codes"),
    path("account/tokens/new/", own_account.token_new, name="token_new"),
    path("tokens/<int:pk>/revoke/", own_account.token_revoke, name="token_revoke"),
    path("password/", own_account.password, name="own_password"),
    path("language/", own_account.language, name="own_language"),
    path("laboratory/", people.laboratory, name="laboratory"),
    path("people/", people.people, name="people"),
    path("people/new/", people.person_edit, name="person_new"),
    path("people/<int:pk>/", people.person, name="person"),
    path("people/<int:pk>/edit/", people.person_edit, name="person_edit"),
    path("people/<int:pk>/link/", people.link, name="person_link"),
    path("people/<int:pk>/link/cancel/", people.cancel_link, name="person_link_cancel"),
    path("people/<int:pk>/unlock/", people.unlock, name="person_unlock"),
    path("people/<int:pk>/two-step/reset/", people.reset_two_step, name="person_two_step_reset"),
]
