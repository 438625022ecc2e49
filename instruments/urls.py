from django.urls import include, path

from instruments.instructions import views as instructions
from instruments.on_site import views as on_site
from instruments.opening import views as opening
from instruments.planning import views as planning
from instruments.register import standard_views as standards
from instruments.register import views as register
from instruments.sessions import views as sessions
from instruments.sheet import results
from instruments.sheet import views as sheet

_standard = [
    path("certificates/new/", standards.edit_certificate, name="standard-certificate-new"),
    path("certificates/<int:pk>/", standards.edit_certificate, name="standard-certificate"),
    path("certificates/<int:pk>/file/", standards.certificate_file, name="standard-certificate-file"),
    path("checks/new/", standards.edit_check, name="standard-check-new"),
    path("checks/<int:pk>/", standards.edit_check, name="standard-check"),
    path("out-of-service/new/", standards.edit_out_of_service, name="standard-out-new"),
    path("out-of-service/<int:pk>/", standards.edit_out_of_service, name="standard-out"),
]
_session = [
    path("", sheet.sheet, name="session"),
    path("state/", sheet.state, name="session-state"),
    path("findings/", sheet.findings, name="session-findings"),
    path("cells/", sheet.cells, name="session-cells"),
    path("tables/<slug:table>/", sheet.add_rows, name="session-rows"),
    path("tables/<slug:table>/<int:number>/", sheet.row, name="session-row"),
    path("worksheet/", sheet.worksheet, name="session-worksheet"),
    path("outcome/", results.outcome, name="session-outcome"),
    path("results/", results.results, name="session-results"),
    path("details/", sessions.details, name="session-details"),
    path("tolerance/", sessions.tolerance, name="session-tolerance"),
    path("discard/", sessions.discard, name="session-discard"),
    path("plan/", planning.plan, name="session-plan"),
    path("instruction/", instructions.follow, name="session-instruction"),
    path("save-as-instruction/", instructions.save_session, name="session-save-instruction"),
    path("again/", planning.again, name="session-again"),
    path("adjust/", planning.adjust, name="session-adjust"),
    path("undo-adjustment/", sessions.undo_adjustment, name="session-undo-adjustment"),
    path("before-adjustment/", planning.as_found, name="session-as-found"),
]

urlpatterns = [
    path("customers/", register.customers, name="customers"),
    path("customers/new/", register.edit_customer, name="customer-new"),
    path("customers/<int:pk>/", register.customer, name="customer"),
    path("customers/<int:pk>/edit/", register.edit_customer, name="customer-edit"),
    path("instruments/", register.instruments, name="instruments"),
    path("instruments/new/", register.edit_instrument, name="instrument-new"),
    path("instruments/<int:pk>/", register.instrument, name="instrument"),
    path("instruments/<int:pk>/edit/", register.edit_instrument, name="instrument-edit"),
    path("standards/", standards.standards, name="standards"),
    path("standards/new/", standards.edit_standard, name="standard-new"),
    path("standards/<int:pk>/", standards.standard, name="standard"),
    path("standards/<int:pk>/edit/", standards.edit_standard, name="standard-edit"),
    path("standards/<int:standard_pk>/", include(_standard)),
    path("instructions/", instructions.instructions, name="instructions"),
    path("instructions/new/", instructions.new, name="instruction-new"),
    path("instructions/<int:pk>/", instructions.instruction, name="instruction"),
    path("instructions/<int:pk>/edit/", instructions.edit, name="instruction-edit"),
    path("instructions/<int:pk>/revise/", instructions.revise, name="instruction-revise"),
    path("instructions/<int:pk>/approve/", instructions.approve, name="instruction-approve"),
    path("instructions/<int:pk>/withdraw/", instructions.withdraw, name="instruction-withdraw"),
    path("sessions/", sessions.sessions, name="sessions"),
    path("sessions/new/", opening.new, name="session-new"),
    path("sessions/<int:pk>/", include(_session)),
    path("on-site/", on_site.on_site, name="on-site"),
    path("on-site/files/", on_site.files, name="on-site-files"),
    path("service-worker.js", on_site.service_worker, name="service-worker"),
    path("", include("instruments.importing.urls")),
]
