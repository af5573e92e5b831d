"""Routes of the pages that span apps."""

from django.urls import path

from traza.pages import evidence, recalls

urlpatterns = [
    path("recalls/", recalls.recalls, name="recalls"),
    path("methods/", evidence.methods, name="method_validations"),
    path("measurements/<int:pk>/validation/", evidence.method, name="method_validation"),
    path("measurements/<int:pk>/validation.pdf", evidence.method_pdf, name="method_validation_pdf"),
    path("measurements/<int:pk>/compare/", evidence.comparison, name="comparison_of"),
]
