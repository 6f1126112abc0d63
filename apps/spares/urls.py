from django.urls import path

from .views import kits, lines, stock

urlpatterns = [
    path("units/<int:unit_id>/stock/", stock.stock, name="stock"),
    path("units/<int:unit_id>/stock/kits/", stock.kits, name="stock_kits"),
    path("units/<int:unit_id>/stock/ledger/", stock.ledger, name="ledger"),
    path("units/<int:unit_id>/stock/new/", lines.new, name="line_new"),
    path("units/<int:unit_id>/stock/kits/new/", kits.new, name="kit_new"),
    path("kits/<int:kit_id>/", kits.kit, name="kit"),
    path("kits/<int:kit_id>/edit/", kits.edit, name="kit_edit"),
    path("kits/<int:kit_id>/stocktake/", kits.stocktake, name="kit_stocktake"),
    path("stock/<int:line_id>/", lines.line, name="line"),
    path("stock/<int:line_id>/edit/", lines.edit, name="line_edit"),
    path("stock/<int:line_id>/retire/", lines.keep, {"retired": True}, name="line_retire"),
    path("stock/<int:line_id>/bring-back/", lines.keep, {"retired": False}, name="line_bring_back"),
    *(
        path(f"stock/<int:line_id>/{action.replace('_', '-')}/", lines.book, {"form": form}, name=f"line_{action}")
        for action, form in lines.ACTIONS.items()
    ),
]
