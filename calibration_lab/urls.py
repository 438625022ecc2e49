from django.urls import include, path

from calibration_lab.home import views as home
from calibration_lab.operations import views as operations

urlpatterns = [
    path("", home.home, name="home"),
    path("search/", home.search, name="search"),
    path("status/", operations.status, name="status"),
    path("status/jobs/<int:pk>/", operations.job, name="status-job"),
    path("health/live/", operations.live, name="health-live"),
    path("health/ready/", operations.ready, name="health-ready"),
    path("api/v1/", include("calibration_lab.api.urls")),
    path("", include("laboratory.urls")),
    path("", include("uncertainty.workbench.urls")),
    path("", include("uncertainty.validation.urls")),
    path("", include("instruments.urls")),
    path("", include("orders.urls")),
    path("", include("certificates.urls")),
    path("", include("portal.urls")),
]

handler404 = "laboratory.middleware.not_found"
