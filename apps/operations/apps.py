from django.apps import AppConfig
from django.core.checks import register


class OperationsConfig(AppConfig):
    name = "apps.operations"

    def ready(self) -> None:
        from . import audit, checks  # noqa: F401  (audit connects its receivers)

        register(checks.configuration, checks.TAG)
