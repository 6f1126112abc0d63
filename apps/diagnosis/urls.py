from django.urls import path

from . import views

urlpatterns = [
    path("log/<int:record_id>/check/", views.checking, name="checking"),
    path("log/<int:record_id>/check/<int:component_id>/rule-out/", views.rule_out, name="checking_rule_out"),
    path("log/<int:record_id>/check/<int:component_id>/take-back/", views.take_back, name="checking_take_back"),
    path("log/<int:record_id>/check/<int:component_id>/found/", views.found, name="checking_found"),
]
