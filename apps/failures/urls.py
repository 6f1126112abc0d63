from django.urls import path

from . import views

urlpatterns = [path("units/<int:unit_id>/log/", views.records, name="records")]
