from django.urls import path

from .views import confirmations, findings

urlpatterns = [
    path("units/<int:unit_id>/review/", findings.review, name="review"),
    path("units/<int:unit_id>/review/decide/", findings.decide, name="review_decide"),
    path("units/<int:unit_id>/review/confirmed/", confirmations.confirmed, name="review_confirmed"),
    path("units/<int:unit_id>/review/take-back/", confirmations.take_back, name="review_take_back"),
]
