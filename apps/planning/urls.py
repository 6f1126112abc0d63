from django.urls import path

from . import backtest_views

urlpatterns = [
    path("units/<int:unit_id>/backtest/", backtest_views.backtest, name="backtest"),
]
