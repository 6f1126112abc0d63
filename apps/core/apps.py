import gc

from django.apps import AppConfig


class CoreConfig(AppConfig):
    name = "apps.core"

    def ready(self) -> None:
        # An analysis makes many thousands of small tuples, and by default the collector would run every 700.
        gc.set_threshold(50_000, 10, 10)
