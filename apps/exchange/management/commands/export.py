from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from apps.core import commands
from apps.core.numbers import Unreadable
from apps.units.matching import unit_matcher
from apps.units.models import Unit

from ... import exporting, writing
from ...columns import KINDS


class Command(commands.Command):
    help = "Write units, assets, readings, kits, records or requirements as CSV on standard output."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=list(KINDS))
        parser.add_argument("--unit", metavar="CODE", help="only this unit and those under it")

    def run(self, **options: Any) -> None:
        try:
            unit = unit_matcher(Unit.objects.all()).find(options["unit"]) if options["unit"] else None
        except Unreadable as error:
            raise CommandError(f"--unit {options['unit']}: {error}") from None
        for chunk in writing.csv_chunks(exporting.rows(options["kind"], unit=unit)):
            self.stdout.write(chunk, ending="")
