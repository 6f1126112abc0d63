from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core import commands

from ...backups import archive, restoring
from ...backups.loading import Allowances


class Command(commands.Command):
    help = "Check a backup, then replace all the data with it. What it replaces is backed up first."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--allow-unbalanced", action="store_true", help="even if stock differs from the ledger")
        parser.add_argument("--replace-nul", action="store_true", help="on PostgreSQL, store U+FFFD for NUL in text")

    def prepare(self, **options: Any) -> None:
        """The present database may be missing, damaged or newer: those are the reasons to restore."""

    def run(self, **options: Any) -> None:
        with archive.opened(options["file"]) as backup:
            try:
                kept = restoring.restore(backup, Allowances(options["allow_unbalanced"], options["replace_nul"]))
            except OSError as error:
                raise CommandError(_("The restore stopped: %(cause)s") % {"cause": error}) from None
        made = f"{timezone.localtime(backup.made):%Y-%m-%d %H:%M}"
        values = {"made": made, "rows": sum(table.rows for table in backup.tables)}
        self.say(_("Restored the backup of %(made)s. Rows: %(rows)s. Everybody must sign in again.") % values)
        if kept:
            self.say(_("The data that it replaced is kept in %(file)s") % {"file": kept})
