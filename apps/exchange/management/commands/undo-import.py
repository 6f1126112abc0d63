from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from apps.core import commands

from ...undo import obstacles, undoing
from .imports import numbered


class Command(commands.Command):
    help = "Remove what an import added and restore what it updated. Where later work depends on it, nothing changes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", metavar="N", type=int, help="the number that `hotovnist imports` shows")
        parser.add_argument("--dry-run", action="store_true", help="say what would happen and change nothing")

    def run(self, **options: Any) -> None:
        batch = numbered(options["number"])
        if options["dry_run"] and not batch.undone_at:
            if found := obstacles.find(batch, None):
                raise undoing.Blocked(found)
            self.say("\n".join([_("Only checked: this import can be undone."), *map(str, undoing.expected(batch))]))
        elif undoing.undo(batch, None):
            self.say("\n".join([_("The import is undone."), *map(str, undoing.achieved(batch))]))
        else:
            self.say(_("This import was undone earlier. Nothing was changed."))
