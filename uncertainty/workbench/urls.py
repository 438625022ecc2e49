from django.urls import path

from uncertainty.workbench import views

urlpatterns = [
    path("workbench/", views.workbench, name="workbench"),
    path("workbench/model/", views.model, name="workbench-model"),
    path("workbench/evaluations/<int:pk>/", views.evaluation, name="workbench-evaluation"),
    path("workbench/evaluations/<int:pk>/results/", views.results, name="workbench-results"),
    path("workbench/evaluations/<int:pk>/cancel/", views.cancel, name="workbench-cancel"),
    path("workbench/evaluations/<int:pk>/file/", views.calibration_file, name="workbench-file"),
    path("workbench/templates/", views.templates, name="budget-templates"),
    path("workbench/templates/<int:pk>/", views.template, name="budget-template"),
]
