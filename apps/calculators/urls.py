from django.urls import path

from . import page, views

urlpatterns = [
    path("calculators/", views.calculators, name="calculators"),
    *(
        path(
            f"calculators/{key}/",
            page.calculator,
            {"inputs": inputs, "template": f"calculators/{key}.html"},
            name=f"calculator_{key}",
        )
        for key, inputs in views.CALCULATORS.items()
    ),
    path("units/<int:unit_id>/simulation/", views.subjects, name="simulation"),
    path("units/<int:unit_id>/simulation/<int:component_id>/", views.of_component, name="component_simulation"),
    path("units/<int:unit_id>/simulation/types/<int:type_id>/", views.of_type, name="type_simulation"),
]
