from django.urls import path

from ..views import catalogue as pages
from ..views import catalogue_editing as editing

urlpatterns = [
    path("catalogue/", pages.types, name="catalogue"),
    path("catalogue/starter/", editing.starter, name="starter_catalogue"),
    path("catalogue/types/new/", editing.type_new, name="type_new"),
    path("catalogue/types/<int:type_id>/", pages.equipment_type, name="equipment_type"),
    path("catalogue/types/<int:type_id>/edit/", editing.type_edit, name="type_edit"),
    path("catalogue/types/<int:type_id>/remove/", editing.type_remove, name="type_remove"),
    path("catalogue/types/<int:type_id>/components/new/", editing.component_new, name="component_new"),
    path("catalogue/types/<int:type_id>/plans/new/", editing.plan_new, name="plan_new"),
    path("catalogue/types/<int:type_id>/parts/new/", editing.type_part_new, name="type_part_new"),
    path(
        "catalogue/types/<int:type_id>/parts/<int:part_id>/remove/", editing.type_part_remove, name="type_part_remove"
    ),
    *(
        path(
            f"catalogue/types/<int:type_id>/parts/<int:part_id>/{verb}/",
            editing.type_part_decide,
            {"accepted": verb == "accept"},
            name=f"type_part_{verb}",
        )
        for verb in ("accept", "decline")
    ),
    path("catalogue/unit-parts/<int:unit_part_id>/remove/", editing.unit_part_remove, name="unit_part_remove"),
    path("catalogue/components/<int:component_id>/edit/", editing.component_edit, name="component_edit"),
    path("catalogue/components/<int:component_id>/remove/", editing.component_remove, name="component_remove"),
    path("catalogue/plans/<int:plan_id>/edit/", editing.plan_edit, name="plan_edit"),
    path("catalogue/plans/<int:plan_id>/remove/", editing.plan_remove, name="plan_remove"),
    path("catalogue/parts/", pages.parts, name="catalogue_parts"),
    path("catalogue/parts/new/", editing.part_new, name="part_new"),
    path("catalogue/parts/<int:part_id>/", pages.part, name="catalogue_part"),
    path("catalogue/parts/<int:part_id>/edit/", editing.part_edit, name="part_edit"),
    path("catalogue/parts/<int:part_id>/remove/", editing.part_remove, name="part_remove"),
]
