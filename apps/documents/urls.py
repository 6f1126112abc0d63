from django.urls import path

from . import views

urlpatterns = [
    path("units/<int:unit_id>/documents/", views.documents, name="documents"),
    path("units/<int:unit_id>/documents/state/", views.daily_state, name="daily_state"),
    path("units/<int:unit_id>/documents/readiness/", views.readiness_report, name="readiness_report"),
    path("units/<int:unit_id>/documents/kits/", views.kit_justification, name="kit_justification"),
    path("units/<int:unit_id>/documents/wording/", views.wording_edit, name="wording_edit"),
]
