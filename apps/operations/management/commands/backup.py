from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from apps.core import commands

from ...backups import saving


class Command(commands.Command):
    help = "Write all the data to one file. The server may keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--overwrite", action="store_true", help="replace an earlier backup of that name")

    def prepare(self, **options: Any) -> None:
        """A backup takes the database as it is, and never upgrades it under a running server."""

    def run(self, **options: Any) -> None:
        saved = saving.save(options["file"], options["overwrite"])
        values = {"file": options["file"], "rows": sum(table.rows for table in saved)}
        self.say(_("Backed up to %(file)s. Rows: %(rows)s.") % values)
