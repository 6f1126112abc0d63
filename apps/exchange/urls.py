from django.urls import path

from . import history_views, views
from .flow import views as flow

urlpatterns = [
    path("import/", views.upload, name="import"),
    path("import/<int:pk>/", flow.upload, name="import_upload"),
    path("import/<int:pk>/bad-rows/", flow.bad_rows, name="import_bad_rows"),
    path("import/template/", views.template, name="import_template"),
    path("import/history/", history_views.history, name="import_history"),
    path("import/history/<int:batch_id>/", history_views.show, name="import_batch"),
    path("import/history/<int:batch_id>/undo/", history_views.undo, name="import_undo"),
    path("export/", views.export, name="export"),
]
