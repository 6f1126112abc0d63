from django.urls import path

from ..views import asset_editing, asset_list, asset_page, labels, readings

urlpatterns = [
    path("units/<int:unit_id>/assets/", asset_list.assets, name="assets"),
    path("units/<int:unit_id>/assets/new/", asset_editing.new, name="asset_new"),
    path("units/<int:unit_id>/assets/labels/", labels.of_unit, name="asset_labels"),
    path("assets/<int:asset_id>/", asset_page.asset, name="asset"),
    path("assets/<int:asset_id>/edit/", asset_editing.edit, name="asset_edit"),
    path("assets/<int:asset_id>/state/", asset_editing.change_state, name="asset_state"),
    path("assets/<int:asset_id>/transfer/", asset_editing.transfer, name="asset_transfer"),
    path("assets/<int:asset_id>/write-off/", asset_editing.write_off, name="asset_write_off"),
    path("assets/<int:asset_id>/reinstate/", asset_editing.reinstate, name="asset_reinstate"),
    path("assets/<int:asset_id>/label/", labels.of_asset, name="asset_label"),
    path("assets/<int:asset_id>/readings/", readings.history, name="readings"),
    path("assets/<int:asset_id>/readings/new/", readings.new, name="reading_new"),
    path("readings/<int:reading_id>/", readings.edit, name="reading_edit"),
    path("readings/<int:reading_id>/remove/", readings.remove, name="reading_remove"),
    path("placements/<int:placement_id>/", asset_editing.correct_placement, name="placement_edit"),
    path("placements/<int:placement_id>/remove/", asset_editing.remove_placement, name="placement_remove"),
]
