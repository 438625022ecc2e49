from django.urls import path

from certificates.records import views as records
from certificates.records.public import verification
from certificates.review import views as review
from certificates.scope import views as scope
from certificates.seal.views import seal
from certificates.tracing.views import impact

urlpatterns = [
    path("sessions/<int:pk>/review/", review.review, name="session-review"),
    path("sessions/<int:pk>/draft.pdf", review.draft_pdf, name="session-pdf"),
    path("sessions/<int:pk>/submit/", review.submit, name="session-submit"),
    path("sessions/<int:pk>/recall/", review.recall, name="session-recall"),
    path("sessions/<int:pk>/approve/", review.approve, name="session-approve"),
    path("sessions/<int:pk>/reject/", review.reject, name="session-reject"),
    path("certificates/", records.certificates, name="certificates"),
    path("certificates/<int:pk>/", records.certificate, name="certificate"),
    path("certificates/<int:pk>/amend/", records.amend, name="certificate-amend"),
    path("certificates/<int:pk>/withdraw/", records.withdraw, name="certificate-withdraw"),
    path("certificates/<int:pk>/retry/", records.retry, name="certificate-retry"),
    path("certificates/<int:pk>/<slug:kind>/", records.file, name="certificate-file"),
    path("v/<slug:key>/", verification, name="verification"),
    path("standards/<int:pk>/impact/", impact, name="standard-impact"),
    path("scope/", scope.scope, name="scope"),
    path("scope/new/", scope.edit_entry, name="scope-new"),
    path("scope/<int:pk>/", scope.edit_entry, name="scope-edit"),
    path("scope/statements/", scope.statements, name="statements"),
    path("seal/", seal, name="seal"),
]
