from django.apps import AppConfig


class SparesConfig(AppConfig):
    name = "apps.spares"

    def ready(self) -> None:
        from apps.equipment.placements import history_changed

        from .serving import move_object_kits

        history_changed.connect(move_object_kits)
