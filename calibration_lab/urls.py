from django.urls import include, path
from django.views.generic import TemplateView

urlpatterns = [
    path("", TemplateView.as_view(template_name="base.html"), name="home"),
    path("", include("laboratory.urls")),
    path("", include("uncertainty.workbench.urls")),
    path("", include("instruments.importing.urls")),
    path("", include("uncertainty.validation.urls")),
]

handler404 = "laboratory.pages.not_found"
