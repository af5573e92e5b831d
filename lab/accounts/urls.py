from django.contrib.auth.views import LogoutView
from django.urls import path

from lab.accounts import views

urlpatterns = [
    path("sign-in/", views.sign_in, name="sign_in"),
    path("sign-out/", LogoutView.as_view(), name="sign_out"),
    path("setup/<str:token>/", views.setup, name="setup"),
    path("password/", views.own_password, name="own_password"),
    path("language/", views.own_language, name="own_language"),
    path("laboratory/", views.laboratory, name="laboratory"),
    path("people/", views.people, name="people"),
    path("people/new/", views.person_edit, name="person_new"),
    path("people/<int:pk>/edit/", views.person_edit, name="person_edit"),
]
