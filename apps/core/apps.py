import gc

from django.apps import AppConfig
from django.db.backends.signals import connection_created

from . import query_plans


class CoreConfig(AppConfig):
    name = "apps.core"

    def ready(self) -> None:
        connection_created.connect(query_plans.tune)
        # An analysis makes many thousands of small tuples, and by default the collector would run every 700.
        gc.set_threshold(50_000, 10, 10)
