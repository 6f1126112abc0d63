from django.urls import path

from .views import ageing, asset, asset_states, comparison, kits, lives, readiness

urlpatterns = [
    path("units/<int:unit_id>/kits/", kits.kits, name="kits"),
    path("units/<int:unit_id>/kits/<int:line_id>/", kits.kit_line, name="kit_line"),
    path("units/<int:unit_id>/kits/parts/<int:part_id>/", kits.kit_line, name="unkitted_part"),
    path("units/<int:unit_id>/readiness/", readiness.readiness, name="readiness"),
    path("units/<int:unit_id>/readiness/<int:type_id>/", readiness.of_type, name="type_readiness"),
    path("units/<int:unit_id>/compare/", comparison.ranking, name="compare_category"),
    path("units/<int:unit_id>/compare/types/", comparison.two_types, name="compare_types"),
    path("units/<int:unit_id>/compare/units/", comparison.two_units, name="compare_units"),
    path("units/<int:unit_id>/state/", asset_states.fleet_state, name="fleet_state"),
    path("units/<int:unit_id>/lives/", lives.lives, name="lives"),
    path("units/<int:unit_id>/lives/<int:component_id>/", lives.life, name="life"),
    path("units/<int:unit_id>/ageing/", ageing.every_type, name="ageing"),
    path("units/<int:unit_id>/ageing/<int:type_id>/", ageing.of_type, name="type_ageing"),
    path("assets/<int:asset_id>/ageing/", ageing.of_asset, name="asset_ageing"),
    path("assets/<int:asset_id>/figures/", asset.figures, name="asset_figures"),
]
