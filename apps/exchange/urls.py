from django.urls import path

from .views import files, history
from .views import uploads as flow

urlpatterns = [
    path("import/", files.upload, name="import"),
    path("import/<int:pk>/", flow.upload, name="import_upload"),
    path("import/<int:pk>/bad-rows/", flow.bad_rows, name="import_bad_rows"),
    path("import/template/", files.template, name="import_template"),
    path("import/practice/", files.practice, name="import_practice"),
    path("import/history/", history.history, name="import_history"),
    path("import/history/<int:batch_id>/", history.show, name="import_batch"),
    path("import/history/<int:batch_id>/undo/", history.undo, name="import_undo"),
    path("export/", files.export, name="export"),
]
