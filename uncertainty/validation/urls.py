from django.urls import path

from uncertainty.validation import views

urlpatterns = [
    path("validation/", views.validation, name="validation"),
    path("validation/pdf/", views.validation_pdf, name="validation-pdf"),
]
