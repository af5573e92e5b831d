from django.urls import path

from lab.equipment.importing import views

urlpatterns = [
    path("customers/import/", views.customer_import, name="customer_import"),
    path("instruments/import/", views.instrument_import, name="instrument_import"),
    path("standards/<int:pk>/calibrations/import/", views.calibration_import, name="calibration_import"),
]
