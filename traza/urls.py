"""The routes of every app, put together."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.generic import RedirectView

import traza.celery  # noqa: F401  (pages wake workers through it)
from lab.documents.files import stored_file
from traza.pages import health, instrument, search, trail
from traza.pages.first_page.views import home

urlpatterns = [
    path("", home, name="home"),
    path("healthz", health.health, name="health"),
    # Browsers ask for it beside a PDF or a chart, which cannot name an icon.
    path("favicon.ico", login_not_required(RedirectView.as_view(url=f"{settings.STATIC_URL}icon.svg"))),
    path("search/", search.search, name="search"),
    path("trail/", trail.events, name="trail"),
    path("instruments/<int:pk>/", instrument.instrument, name="instrument"),
    path("instruments/<int:pk>/history.svg", instrument.history_chart, name="instrument_chart"),
    path("files/<int:pk>/", stored_file, name="file"),
    path("", include("lab.accounts.urls")),
    path("", include("lab.equipment.urls")),
    path("", include("lab.procedures.urls")),
    path("", include("lab.simulations.urls")),
    path("", include("lab.measurements.urls")),
    path("", include("lab.quality.urls")),
    path("", include("certificates.urls")),
    path("", include("traza.pages.urls")),
    path("", include("traza.backups.urls")),
    path("api/v1/", include("traza.api.urls")),
]
