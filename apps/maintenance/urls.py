from django.urls import path

from .views import due

urlpatterns = [
    path("units/<int:unit_id>/maintenance/", due.maintenance, name="maintenance"),
    path("assets/<int:asset_id>/maintenance/", due.asset_maintenance, name="asset_maintenance"),
]
