from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate, pre_migrate


class StampsConfig(AppConfig):
    name = "apps.stamps"

    def ready(self) -> None:
        from apps.core.commands import database_ready

        from . import triggers

        # Only an app with models sends these.
        sender = apps.get_app_config("failures")
        pre_migrate.connect(triggers.before_migrating, sender)
        post_migrate.connect(triggers.after_migrating, sender)
        database_ready.connect(triggers.ensure)
