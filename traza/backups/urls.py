from django.urls import path

from traza.backups import views

urlpatterns = [
    path("laboratory/backups/", views.backups, name="backups"),
    path("laboratory/backups/last-number/", views.last_number, name="last_number"),
]
