from django.urls import path

from .views import entry, log, record

urlpatterns = [
    path("units/<int:unit_id>/log/", log.records, name="records"),
    path("log/new/", entry.new, name="record_new"),
    path("log/<int:record_id>/", record.show, name="record"),
    path("log/<int:record_id>/correct/", record.correct, name="record_correct"),
    path("log/<int:record_id>/await/", record.await_parts, name="record_await"),
    path("log/<int:record_id>/arrived/", record.parts_arrived, name="record_arrived"),
    path("log/<int:record_id>/restore/", record.restore, name="record_restore"),
    path("log/<int:record_id>/void/", record.void, name="record_void"),
]
