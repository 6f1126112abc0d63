from django.urls import path

from . import views

urlpatterns = [
    path("import/", views.upload, name="import"),
    path("import/<int:pk>/", views.settle, name="import_upload"),
    path("export/", views.export, name="export"),
]
