from django.urls import path

from certificates.impact.views import reviews as impact
from certificates.views import dossier, issued, public, recompute, review, settings

urlpatterns = [
    path("reviews/", review.queue, name="review_queue"),
    path("measurements/<int:pk>/review/", review.review, name="review"),
    path("measurements/<int:pk>/return/", review.return_for_rework, name="review_return"),
    path("measurements/<int:pk>/draft.pdf", review.draft_pdf, name="review_draft"),
    path("certificates/", issued.certificates, name="certificates"),
    path("certificates/period/", dossier.dossier, name="dossier"),
    path("certificates/<int:pk>/", issued.certificate, name="certificate"),
    path("certificates/<int:pk>/budget/", issued.point, name="certificate_point"),
    path("certificates/<int:pk>/budget/<slug:name>.svg", issued.chart, name="certificate_chart"),
    path("certificates/<int:pk>/budget/export.<slug:kind>", issued.export, name="certificate_point_export"),
    path("certificates/<int:pk>/certificate.pdf", issued.pdf, name="certificate_pdf"),
    path("certificates/<int:pk>/certificate.xml", issued.xml, name="certificate_xml"),
    path("certificates/<int:pk>/snapshot.json", issued.snapshot, name="certificate_snapshot"),
    path("certificates/<int:pk>/label.pdf", issued.label, name="certificate_label"),
    path("certificates/<int:pk>/recompute/", recompute.recomputation, name="certificate_recompute"),
    path("certificates/<int:pk>/amend/", issued.amend, name="certificate_amend"),
    path("certificates/<int:pk>/withdraw/", issued.withdraw, name="certificate_withdraw"),
    path("verify/<slug:token>/", public.verify, name="verify"),
    path("laboratory/certificates/", settings.settings, name="certificate_settings"),
    path("laboratory/keys/", settings.signing_keys, name="signing_keys"),
    path("laboratory/keys/generate/", settings.generate_key, name="signing_key_generate"),
    path("keys/<int:pk>/", settings.public_key, name="signing_key"),
    path("standards/<int:pk>/impact/", impact.new, name="impact_new"),
    path("impact/", impact.failures, name="impact_reviews"),
    path("impact/<int:pk>/", impact.review, name="impact"),
    path("impact/<int:pk>/edit/", impact.edit, name="impact_edit"),
    path("impact/<int:pk>/recompute/", impact.recompute, name="impact_recompute"),
    path("impact/<int:pk>/stand/", impact.let_stand, name="impact_stand"),
    path("impact/<int:pk>/close/", impact.close, name="impact_close"),
    path("impact/<int:pk>/reopen/", impact.reopen, name="impact_reopen"),
    path("measurements/<int:pk>/error-found/", impact.use_errors, name="session_error_found"),
    path("impact/<int:pk>/certificates/<int:certificate>/", impact.finding, name="impact_finding"),
]
