from django.urls import path

from .views import pages

urlpatterns = [
    path("units/<int:unit_id>/", pages.dashboard, name="unit"),
    path("units/<int:unit_id>/attention/", pages.all_attention, name="attention"),
    path("units/<int:unit_id>/what-if/", pages.what_if, name="what_if"),
]
