from django.urls import path

from instruments.importing.pages import views

urlpatterns = [
    path("sessions/<int:pk>/import/", views.sheet_import, name="session-import-all"),
    path("sessions/<int:pk>/template/", views.sheet_template, name="session-template-all"),
    path("sessions/<int:pk>/import/<str:table>/", views.session_import, name="session-import"),
    path("sessions/<int:pk>/import/<str:table>/template/", views.session_template, name="session-template"),
    path("source-files/<int:pk>/", views.source_file, name="source-file"),
    path("import/<str:kind>/", views.register_import, name="register-import"),
    path("import/<str:kind>/template/", views.register_template, name="register-template"),
]
