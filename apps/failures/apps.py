from django.apps import AppConfig


class FailuresConfig(AppConfig):
    name = "apps.failures"

    def ready(self) -> None:
        from apps.equipment.placements import history_changed

        from .holders import reassign_records

        history_changed.connect(reassign_records)
