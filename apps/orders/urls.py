from django.urls import path

from .views import norms, reading, steps, times

urlpatterns = [
    path("units/<int:unit_id>/norms/", norms.offered, name="norms"),
    path("units/<int:unit_id>/norms/decisions/", norms.decisions, name="norm_decisions"),
    path("units/<int:unit_id>/norms/decisions/lines/<int:line_id>/", norms.decisions, name="line_decisions"),
    path("norm-decisions/<int:decision_id>/", norms.decision, name="norm_decision"),
    path("units/<int:unit_id>/requisitions/", reading.requisitions, name="requisitions"),
    path("requisitions/<int:requisition_id>/", reading.requisition, name="requisition"),
    path("requisitions/<int:requisition_id>/document/", reading.document, name="requisition_document"),
    path("requisitions/<int:requisition_id>/edit/", steps.edit, name="requisition_edit"),
    path("requisitions/<int:requisition_id>/delete/", steps.remove, name="requisition_delete"),
    path("requisitions/<int:requisition_id>/submit/", steps.submit, name="requisition_submit"),
    path("requisitions/<int:requisition_id>/approve/", steps.approve, name="requisition_approve"),
    path("requisitions/<int:requisition_id>/reject/", steps.reject, name="requisition_reject"),
    path("requisitions/<int:requisition_id>/receive/", steps.receive, name="requisition_receive"),
    path("requisitions/<int:requisition_id>/close/", steps.close, name="requisition_close"),
    path("units/<int:unit_id>/supply-times/", times.show, name="supply_times"),
    path("units/<int:unit_id>/supply-times/adopt/", times.adopt, name="supply_times_adopt"),
]
