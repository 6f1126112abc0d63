from django.urls import path

from .views import papers

urlpatterns = [
    path("units/<int:unit_id>/documents/", papers.documents, name="documents"),
    path("units/<int:unit_id>/documents/state/", papers.daily_state, name="daily_state"),
    path("units/<int:unit_id>/documents/readiness/", papers.readiness_report, name="readiness_report"),
    path("units/<int:unit_id>/documents/kits/", papers.kit_justification, name="kit_justification"),
    path("units/<int:unit_id>/documents/wording/", papers.wording_edit, name="wording_edit"),
]
