from django.urls import include, path

from lab.equipment.views import customers, functions, instruments, standards, studies

urlpatterns = [
    path("", include("lab.equipment.importing.urls")),
    path("customers/", customers.customers, name="customers"),
    path("customers/new/", customers.customer_edit, name="customer_new"),
    path("customers/<int:pk>/", customers.customer, name="customer"),
    path("customers/<int:pk>/edit/", customers.customer_edit, name="customer_edit"),
    path("customers/<int:pk>/delete/", customers.customer_delete, name="customer_delete"),
    path("instruments/", instruments.instruments, name="instruments"),
    path("instruments/new/", instruments.instrument_edit, name="instrument_new"),
    path("instruments/<int:pk>/edit/", instruments.instrument_edit, name="instrument_edit"),
    path("instruments/<int:pk>/ranges/", functions.ranges, name="instrument_ranges"),
    path("instruments/<int:pk>/functions/new/", functions.function_new, name="function_new"),
    path("instruments/<int:pk>/functions/edit/", functions.function_edit, name="function_edit"),
    path("instruments/<int:pk>/functions/remove/", functions.function_remove, name="function_remove"),
    path("instruments/<int:pk>/log/", instruments.log_entry, name="instrument_log"),
    path("instruments/<int:pk>/delete/", instruments.instrument_delete, name="instrument_delete"),
    path("standards/", standards.standards, name="standards"),
    path("standards/new/", standards.standard_new, name="standard_new"),
    path("standards/<int:pk>/withdraw/", standards.withdraw, name="standard_withdraw"),
    path("standards/<int:pk>/reinstate/", standards.reinstate, name="standard_reinstate"),
    path("standards/<int:pk>/calibrations/new/", standards.calibration_new, name="calibration_new"),
    path("calibrations/<int:pk>/", standards.calibration, name="calibration"),
    path("calibrations/<int:pk>/edit/", standards.calibration_edit, name="calibration_edit"),
    path("calibrations/<int:pk>/void/", standards.calibration_void, name="calibration_void"),
    path("studies/", studies.studies, name="studies"),
    path("studies/new/", studies.study_edit, name="study_new"),
    path("studies/<int:pk>/", studies.study, name="study"),
    path("studies/<int:pk>/edit/", studies.study_edit, name="study_edit"),
]
