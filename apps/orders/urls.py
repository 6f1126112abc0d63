from django.urls import path

from . import norms_views
from .views import reading

urlpatterns = [
    path("units/<int:unit_id>/norms/", norms_views.offered, name="norms"),
    path("units/<int:unit_id>/norms/decisions/", norms_views.decisions, name="norm_decisions"),
    path("units/<int:unit_id>/norms/decisions/lines/<int:line_id>/", norms_views.decisions, name="line_decisions"),
    path("norm-decisions/<int:decision_id>/", norms_views.decision, name="norm_decision"),
    path("units/<int:unit_id>/requisitions/", reading.requisitions, name="requisitions"),
    path("requisitions/<int:requisition_id>/", reading.requisition, name="requisition"),
]
