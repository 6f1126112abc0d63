from django.urls import path

from . import views

urlpatterns = [
    path("units/<int:unit_id>/", views.dashboard, name="unit"),
    path("units/<int:unit_id>/attention/", views.all_attention, name="attention"),
    path("units/<int:unit_id>/what-if/", views.what_if, name="what_if"),
]
