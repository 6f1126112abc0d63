"""Which release wrote the data. Its applied migrations tell, and they need no bookkeeping of ours."""

from collections.abc import Iterable

from django.core.management import CommandError
from django.db.migrations.loader import MigrationLoader
from django.dispatch import Signal
from django.utils.translation import gettext as _

# Sent before migrations change an existing database. An error in a receiver stops the upgrade.
upgrading = Signal()


def refuse_newer(applied: Iterable[tuple[str, str]], loader: MigrationLoader) -> None:
    known = set(loader.disk_migrations)
    known.update(old for migration in loader.disk_migrations.values() for old in migration.replaces)
    if unknown := sorted(set(applied) - known):
        raise CommandError(
            _(
                "This data comes from a newer version of Hotovnist: this one does not know its migration %(name)s. "
                "Install the newer version. Nothing was changed."
            )
            % {"name": ".".join(unknown[0])}
        )
