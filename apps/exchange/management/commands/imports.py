from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.utils.translation import gettext as _

from apps.core import commands, formats

from ...models import Import
from ...undo import naming, undoing


def numbered(number: int) -> Import:
    if batch := Import.objects.filter(pk=number).first():
        return batch
    raise CommandError(_("There is no import %(number)s. `hotovnist imports` lists them.") % {"number": number})


class Command(commands.Command):
    help = "List the imported files, oldest first, or show one with its remarks."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", metavar="N", type=int, nargs="?", help="an import's number")

    def run(self, **options: Any) -> None:
        if options["number"] is not None:
            batch = numbered(options["number"])
            effects = undoing.achieved(batch) if batch.undone_at else []
            self.say("\n".join([_line(batch), *batch.remarks, *map(str, effects)]))
            return
        lines = [_line(batch) for batch in Import.objects.defer("matched", "remarks").order_by("pk")]
        self.say("\n".join(lines) or _("No file has been imported yet."))


def _line(batch: Import) -> str:
    names = naming.people([batch.user_id, batch.undone_by_id], None)
    parts = [str(batch.pk), formats.moment(batch.at), names[batch.user_id], batch.file_name, batch.summary]
    if batch.skipped:
        parts.append(_("Bad rows skipped: %(count)s.") % {"count": batch.skipped})
    if batch.undone_at:
        parts.append(f"{_('Undone')}: {names[batch.undone_by_id]}, {formats.moment(batch.undone_at)}")
    return "  ".join(parts)
