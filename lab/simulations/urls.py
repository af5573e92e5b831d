from django.urls import path

from lab.simulations.calculator.views import calculation, editor, library

urlpatterns = [
    path("calculator/", library.calculations, name="calculations"),
    path("calculator/budget/", editor.new, {"kind": "budget"}, name="budget_new"),
    path("calculator/curve/", editor.new, {"kind": "fit"}, name="fit_new"),
    path("calculator/open/", library.open_file, name="calculation_open"),
    path("calculator/examples/", library.examples, name="examples"),
    path("calculator/examples/<str:name>/", library.open_example, name="example_open"),
    path("calculator/<int:pk>/", calculation.page, name="calculation"),
    path("calculator/<int:pk>/edit/", editor.edit, name="calculation_edit"),
    path("calculator/<int:pk>/copy/", calculation.copy, name="calculation_copy"),
    path("calculator/<int:pk>/delete/", calculation.delete, name="calculation_delete"),
    path("calculator/<int:pk>/simulate/", calculation.simulate, name="calculation_simulate"),
    path("calculator/<int:pk>/progress/", calculation.progress, name="calculation_progress"),
    path("calculator/<int:pk>/nist/", calculation.nist, name="calculation_nist"),
    path("calculator/<int:pk>/<slug:name>.svg", calculation.chart, name="calculation_chart"),
    path("calculator/<int:pk>/export.<slug:kind>", calculation.export, name="calculation_export"),
]
