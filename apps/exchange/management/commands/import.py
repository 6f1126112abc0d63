import sys
from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.utils.translation import gettext as _

from apps.core import commands

from ... import bad_rows
from ...columns import KINDS
from ...importing import import_table, load
from ...options import Options, read_columns, read_values
from ...reading.grid import MAX_BYTES

_AS_GIVEN = ("kind", "unit", "type", "create", "dates", "decimal", "encoding", "sheet", "skip_bad", "dry_run")


class Command(commands.Command):
    help = "Load units, assets, readings, kits or records from a CSV file or a workbook. A bad file stores nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("file", metavar="FILE", help="- for standard input")
        add("--kind", choices=list(KINDS), help="default: recognised from the header")
        add("--map", action="append", metavar="FIELD=COLUMN", help="the header or number of a field's column")
        add("--value", action="append", metavar="FIELD:TEXT=VALUE", help="what a word in the file means")
        add("--unit", metavar="CODE", help="the unit of rows that name none")
        add("--type", metavar="NAME", help="the equipment type of rows that name none")
        add("--create", action="store_true", help="add unknown assets and units")
        add("--dates", choices=["dmy", "mdy"], help="the order in dates such as 03/04/2023")
        add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark in numbers such as 1,234")
        add("--encoding", metavar="E", help="default: recognised")
        add("--sheet", metavar="S", help="a workbook's sheet, by name or number")
        add("--skip-bad", action="store_true", help="store the good rows even if others are bad")
        add("--bad-rows", metavar="FILE", help="write the bad rows there with their reasons, as .xlsx or else CSV")
        add("--dry-run", action="store_true", help="check the file and store nothing")

    def run(self, **options: Any) -> None:
        chosen = Options(
            columns=read_columns(options["map"] or ()),
            values=read_values(options["value"] or ()),
            **{name: options[name] for name in _AS_GIVEN if options[name]},
        )
        path = Path(options["file"])
        target = Path(options["bad_rows"]) if options["bad_rows"] else None
        if target and target.resolve() == path.resolve():
            raise CommandError(_("The bad rows would overwrite the file itself. Give them another name."))
        layout = load(_read(path), chosen)
        if target:
            _write(target, b"")  # a path that cannot be written is refused before anything is stored
        outcome = import_table(layout, path.name.encode(errors="replace").decode(), chosen, None)
        if target:
            problems = outcome.problems
            if outcome.refused and not chosen.skip_bad:  # a record's good rows must go with its bad one
                problems = import_table(layout, "", replace(chosen, skip_bad=True, dry_run=True), None).problems
            format_ = "xlsx" if target.suffix.lower() == ".xlsx" else "csv"
            _write(target, bad_rows.write(bad_rows.table(layout, problems), format_))
        report = "\n".join([outcome.summary, *map(str, outcome.problems), *outcome.remarks])
        if outcome.refused:
            raise CommandError(report)
        self.stdout.write(report)


def _read(path: Path) -> bytes:
    if str(path) == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise CommandError(_("%(path)s cannot be read: %(cause)s") % {"path": path, "cause": error.strerror}) from None


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        names = {"path": path, "cause": error.strerror}
        raise CommandError(_("%(path)s cannot be written: %(cause)s") % names) from None
