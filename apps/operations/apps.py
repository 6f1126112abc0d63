from django.apps import AppConfig
from django.core.checks import register


class OperationsConfig(AppConfig):
    name = "apps.operations"

    def ready(self) -> None:
        from apps.core import versions

        from . import audit, checks  # noqa: F401  (audit connects its receivers)
        from .backups import saving

        versions.upgrading.connect(saving.before_upgrade)
        register(checks.configuration, checks.TAG)
