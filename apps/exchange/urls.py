from django.urls import path

from . import history_views, views

urlpatterns = [
    path("import/", views.upload, name="import"),
    path("import/<int:pk>/", views.settle, name="import_upload"),
    path("import/history/", history_views.history, name="import_history"),
    path("import/history/<int:batch_id>/", history_views.show, name="import_batch"),
    path("import/history/<int:batch_id>/undo/", history_views.undo, name="import_undo"),
    path("export/", views.export, name="export"),
]
