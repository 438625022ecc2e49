from django.urls import path, re_path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import SimpleRouter

from calibration_lab.api import (
    certificates,
    evaluations,
    instructions,
    openapi,
    orders,
    procedures,
    readings,
    register,
    sessions,
)

router = SimpleRouter()
router.register("procedures", procedures.Procedures, "api-procedures")
router.register("customers", register.Customers, "api-customers")
router.register("instruments", register.Instruments, "api-instruments")
router.register("standards", register.Standards, "api-standards")
router.register("instructions", instructions.Instructions, "api-instructions")
router.register("evaluations", evaluations.Evaluations, "api-evaluations")
router.register("sessions", sessions.Sessions, "api-sessions")
router.register("orders", orders.Orders, "api-orders")
router.register("contacts", orders.Contacts, "api-contacts")
router.register("certificates", certificates.Certificates, "api-certificates")

_READINGS = r"^sessions/(?P<session>[0-9]{1,18})/readings/"
_all = readings.Readings.as_view({"get": "list", "post": "create"})
_one = readings.Readings.as_view({"get": "retrieve", "patch": "partial_update"})

urlpatterns = [
    *router.urls,
    re_path(_READINGS + "$", _all, name="api-readings-list"),
    re_path(_READINGS + r"(?P<id>[a-z_0-9]+-[0-9]{1,9})/$", _one, name="api-readings-detail"),
    path("schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("docs/", openapi.docs, name="api-docs"),
]
for _route in urlpatterns:
    vars(_route.callback)["login_required"] = False  # these are authenticated by token, not by the browser's sign-in
