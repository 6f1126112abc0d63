from django.urls import path

from .views import checking, settings

urlpatterns = [
    path("units/<int:unit_id>/check/", checking.shift_check, name="shift_check"),
    path("units/<int:unit_id>/checks/", checking.history, name="check_history"),
    path("checks/<int:check_id>/", checking.past_check, name="past_check"),
    path("units/<int:unit_id>/checks/daily/", settings.routine, name="check_routine"),
    path("units/<int:unit_id>/checklists/", settings.checklists, name="checklists"),
    path("units/<int:unit_id>/checklists/<int:type_id>/", settings.edit, name="checklist_edit"),
    path("units/<int:unit_id>/checklists/<int:type_id>/remove/", settings.drop, name="checklist_remove"),
]
