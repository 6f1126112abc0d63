from django.contrib.auth.views import LogoutView
from django.urls import path

from .accounts.views import people, second_factor, sign_in
from .views import emergencies, log, settings, tree

urlpatterns = [
    path("sign-in/", sign_in.SignIn.as_view(), name="sign_in"),
    path("sign-out/", LogoutView.as_view(), name="sign_out"),
    path("account/", people.account, name="account"),
    path("account/second-factor/", second_factor.own, name="second_factor"),
    path("people/<int:person_id>/second-factor/", second_factor.reset, name="person_second_factor"),
    path("units/", tree.units, name="units"),
    path("units/new/", tree.new, name="unit_new"),
    path("units/<int:unit_id>/edit/", tree.edit, name="unit_edit"),
    path("units/<int:unit_id>/delete/", tree.delete, name="unit_delete"),
    path("units/<int:unit_id>/settings/", settings.show, name="unit_settings"),
    path("units/<int:unit_id>/settings/edit/", settings.edit, name="unit_settings_edit"),
    path("units/<int:unit_id>/changes/", log.show, name="unit_changes"),
    path("units/<int:unit_id>/emergencies/new/", emergencies.new, name="emergency_new"),
    path("emergencies/<int:emergency_id>/", emergencies.show, name="emergency"),
    path("emergencies/<int:emergency_id>/edit/", emergencies.edit, name="emergency_edit"),
    path("emergencies/<int:emergency_id>/end/", emergencies.end, name="emergency_end"),
    path("emergencies/<int:emergency_id>/withdraw/", emergencies.withdraw, name="emergency_withdraw"),
    path("people/", people.index, name="people"),
    path("people/new/", people.new, name="person_new"),
    path("people/<int:person_id>/", people.show, name="person"),
    path("people/<int:person_id>/edit/", people.edit, name="person_edit"),
    path("people/<int:person_id>/password/", people.reset_password, name="person_password"),
    path("people/<int:person_id>/grant/", people.grant, name="grant_new"),
    path("roles/<int:grant_id>/revoke/", people.revoke, name="grant_revoke"),
]
