from django.urls import path

from .views import calculator, stored

urlpatterns = [
    path("calculators/", stored.calculators, name="calculators"),
    *(
        path(
            f"calculators/{key}/",
            calculator.calculator,
            {"inputs": inputs, "template": f"calculators/{key}.html"},
            name=f"calculator_{key}",
        )
        for key, inputs in stored.CALCULATORS.items()
    ),
    path("units/<int:unit_id>/simulation/", stored.subjects, name="simulation"),
    path("units/<int:unit_id>/simulation/<int:component_id>/", stored.of_component, name="component_simulation"),
    path("units/<int:unit_id>/simulation/types/<int:type_id>/", stored.of_type, name="type_simulation"),
]
