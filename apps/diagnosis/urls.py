from django.urls import path

from .views import checklist

urlpatterns = [
    path("log/<int:record_id>/check/", checklist.checking, name="checking"),
    path("log/<int:record_id>/check/<int:component_id>/rule-out/", checklist.rule_out, name="checking_rule_out"),
    path("log/<int:record_id>/check/<int:component_id>/take-back/", checklist.take_back, name="checking_take_back"),
    path("log/<int:record_id>/check/<int:component_id>/found/", checklist.found, name="checking_found"),
]
