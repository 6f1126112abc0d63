from django.urls import path

from .views import reading, writing

urlpatterns = [
    path("units/<int:unit_id>/systems/", reading.systems, name="systems"),
    path("units/<int:unit_id>/systems/<int:system_id>/", reading.system, name="system"),
    path("units/<int:unit_id>/systems/new/", writing.new, name="system_new"),
    path("systems/<int:system_id>/edit/", writing.edit, name="system_edit"),
    path("systems/<int:system_id>/remove/", writing.remove, name="system_remove"),
    path("systems/<int:system_id>/install/", writing.install, name="system_install"),
    path("systems/<int:system_id>/subsystems/new/", writing.new_subsystem, name="subsystem_new"),
    path("subsystems/<int:subsystem_id>/edit/", writing.edit_subsystem, name="subsystem_edit"),
    path("subsystems/<int:subsystem_id>/remove/", writing.remove_subsystem, name="subsystem_remove"),
]
