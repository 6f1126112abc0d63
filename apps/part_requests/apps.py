from django.apps import AppConfig


class PartRequestsConfig(AppConfig):
    name = "apps.part_requests"

    def ready(self) -> None:
        from apps.equipment.placements import history_changed

        from .asking import follow_asset

        history_changed.connect(follow_asset)
