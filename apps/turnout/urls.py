from django.urls import path

from .views import pages as views

urlpatterns = [
    path("units/<int:unit_id>/turnout/", views.turnout, name="turnout"),
    path("units/<int:unit_id>/turnout/requirements/", views.set_requirements, name="turnout_requirements"),
    path("units/<int:unit_id>/turnout/borrow/", views.lend, name="loan_book"),
    path("loans/<int:loan_id>/return/", views.give_back, name="loan_return"),
]
