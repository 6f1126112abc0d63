from django.urls import path

from .views import requests as views

urlpatterns = [
    path("units/<int:unit_id>/requests/", views.of_unit, name="part_requests"),
    path("log/<int:record_id>/part/", views.get_part, name="repair_part"),
    path("log/<int:record_id>/part/take/", views.take, name="part_take"),
    path("requests/<int:request_id>/", views.show, name="part_request"),
    path("requests/<int:request_id>/send/", views.send, name="part_request_send"),
    path("requests/<int:request_id>/order/", views.order, name="part_request_order"),
    path("requests/<int:request_id>/await/", views.wait_for, name="part_request_await"),
    path("requests/<int:request_id>/pass/", views.leave_to_above, name="part_request_pass"),
    path("requests/<int:request_id>/decline/", views.decline, name="part_request_decline"),
    path("requests/<int:request_id>/withdraw/", views.withdraw, name="part_request_withdraw"),
    path("requests/<int:request_id>/receive/", views.receive, name="part_request_receive"),
]
