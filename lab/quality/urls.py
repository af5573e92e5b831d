from django.urls import path

from lab.equipment.views import studies
from lab.quality.checks import views as checks
from lab.quality.comparisons import views as comparisons
from lab.quality.drift import views as drift
from lab.quality.incidents import views as incidents
from lab.quality.mail import views as mail
from lab.quality.software import views as software

urlpatterns = [
    path("checks/", checks.checks, name="checks"),
    path("checks/new/", checks.new, name="check_new"),
    path("standards/<int:pk>/checks/new/", checks.new, name="standard_check_new"),
    path("checks/<int:pk>/", checks.check, name="check"),
    path("checks/<int:pk>/chart.svg", checks.chart, name="check_chart"),
    path("checks/<int:pk>/edit/", checks.edit, name="check_edit"),
    path("checks/<int:pk>/retire/", checks.retire, name="check_retire"),
    path("checks/<int:pk>/results/", checks.results, name="check_results"),
    path("checks/<int:pk>/results/new/", checks.record_result, name="check_record"),
    path("checks/results/<int:pk>/void/", checks.void, name="check_result_void"),
    path("comparisons/", comparisons.comparisons, name="comparisons"),
    path("comparisons/new/", comparisons.edit, name="comparison_new"),
    path("comparisons/source/", comparisons.source, name="comparison_source"),
    path("comparisons/<int:pk>/", comparisons.comparison, name="comparison"),
    path("comparisons/<int:pk>/chart.svg", comparisons.chart, name="comparison_chart"),
    path("comparisons/<int:pk>/edit/", comparisons.edit, name="comparison_edit"),
    path("drift/", drift.standards, name="drift"),
    path("standards/<int:pk>/drift/", drift.drift, name="standard_drift"),
    path("standards/<int:pk>/drift/chart.svg", drift.chart, name="standard_drift_chart"),
    path("standards/<int:pk>/drift/review/", drift.decide, name="standard_interval"),
    path("studies/<int:pk>/chart.svg", studies.chart, name="study_chart"),
    path("validations/", software.validations, name="software_validations"),
    path("validations/<int:pk>/", software.validation, name="software_validation"),
    path("validations/<int:pk>/report.pdf", software.pdf, name="software_validation_pdf"),
    path("laboratory/validate/", software.validate, name="software_validate"),
    path("incidents/", incidents.incidents, name="incidents"),
    path("incidents/new/", incidents.report, name="incident_new"),
    path("incidents/<int:pk>/", incidents.incident, name="incident"),
    path("incidents/<int:pk>/review/", incidents.close, name="incident_close"),
    path("mail/", mail.outbox, name="mail"),
    path("laboratory/mail/", mail.settings, name="mail_settings"),
    path("laboratory/mail/again/", mail.again, name="mail_again"),
]
