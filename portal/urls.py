from django.urls import include, path

from portal.access import views as access
from portal.administration.views import portal_settings
from portal.exposure import static_file
from portal.own import views as own

of_a_customer = [
    path("instruments/", own.instruments, name="portal-instruments"),
    path("instruments/<int:pk>/", own.instrument, name="portal-instrument"),
    path("certificates/", own.certificates, name="portal-certificates"),
    path("certificates/<int:pk>/", own.certificate, name="portal-certificate"),
    path("certificates/<int:pk>/<slug:kind>/", own.file, name="portal-certificate-file"),
    path("orders/", own.orders, name="portal-orders"),
    path("orders/new/", own.recalibration, name="portal-recalibration"),
]

urlpatterns = [
    path("portal/", access.start, name="portal"),
    path("portal/sign-in/", access.sign_in, name="portal-sign-in"),
    path("portal/sign-in/<slug:token>/", access.link, name="portal-link"),
    path("portal/sign-out/", access.sign_out, name="portal-sign-out"),
    path("portal/static/<path:name>", static_file, name="portal-static"),
    path("portal/<int:customer>/", include(of_a_customer)),
    path("laboratory/portal/", portal_settings, name="portal-settings"),  # the staff's, so outside the prefix
]
