from django.urls import path

from .views import reading

urlpatterns = [
    path("units/<int:unit_id>/requisitions/", reading.requisitions, name="requisitions"),
    path("requisitions/<int:requisition_id>/", reading.requisition, name="requisition"),
]
