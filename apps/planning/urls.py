from django.urls import path

from .views import backtest, plan

urlpatterns = [
    path("units/<int:unit_id>/plan/", plan.plan, name="plan"),
    path("units/<int:unit_id>/plan/norms/", plan.plan_norms, name="plan_norms"),
    path("units/<int:unit_id>/plan/order/", plan.order, name="plan_order"),
    path("units/<int:unit_id>/backtest/", backtest.backtest, name="backtest"),
]
