from django.urls import path

from . import views

urlpatterns = [
    path("units/<int:unit_id>/maintenance/", views.maintenance, name="maintenance"),
    path("assets/<int:asset_id>/maintenance/", views.asset_maintenance, name="asset_maintenance"),
]
