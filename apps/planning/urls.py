from django.urls import path

from . import backtest_views, plan_views

urlpatterns = [
    path("units/<int:unit_id>/plan/", plan_views.plan, name="plan"),
    path("units/<int:unit_id>/plan/order/", plan_views.order, name="plan_order"),
    path("units/<int:unit_id>/backtest/", backtest_views.backtest, name="backtest"),
]
