from django.apps import AppConfig
from django.db.models.signals import pre_migrate


class FailuresConfig(AppConfig):
    name = "apps.failures"

    def ready(self) -> None:
        from apps.equipment.placements import history_changed

        from .holders import reassign_records
        from .search.indexes import before_migrating

        history_changed.connect(reassign_records)
        pre_migrate.connect(before_migrating, self)
