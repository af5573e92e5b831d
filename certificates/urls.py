from django.urls import path

from certificates.views import issued, review

urlpatterns = [
    path("measurements/<int:pk>/review/", review.review, name="review"),
    path("measurements/<int:pk>/return/", review.return_for_rework, name="review_return"),
    path("measurements/<int:pk>/draft.pdf", review.draft_pdf, name="review_draft"),
    path("certificates/", issued.certificates, name="certificates"),
    path("certificates/<int:pk>/", issued.certificate, name="certificate"),
    path("certificates/<int:pk>/budget/", issued.point, name="certificate_point"),
    path("certificates/<int:pk>/budget/<slug:name>.svg", issued.chart, name="certificate_chart"),
    path("certificates/<int:pk>/budget/export.<slug:kind>", issued.export, name="certificate_point_export"),
    path("certificates/<int:pk>/certificate.pdf", issued.pdf, name="certificate_pdf"),
    path("certificates/<int:pk>/snapshot.json", issued.snapshot, name="certificate_snapshot"),
]
