import shlex
import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.utils.translation import gettext as _

from apps.core import commands

from ... import bad_rows
from ...columns import KINDS
from ...flow import doubts
from ...importing import import_book, load_book
from ...models import Import
from ...options import Options, read_answers, read_columns, read_values
from ...outcome import Outcome, Question
from ...reading.grid import MAX_BYTES

_AS_GIVEN = ("kind", "unit", "type", "asset", "create", "dates", "decimal", "encoding", "sheet", "skip_bad", "dry_run")
_MOST_REPLACEMENTS = 100


class Command(commands.Command):
    help = (
        "Load units, assets, readings, kits, records or requirements from a CSV file or a workbook. "
        "A bad file stores nothing."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("file", metavar="FILE", help="- for standard input")
        add("--kind", choices=list(KINDS), help="default: recognised from the header")
        add("--map", action="append", metavar="FIELD=COLUMN", help="the header or number of a field's column")
        add("--value", action="append", metavar="FIELD:TEXT=VALUE", help="what a word in the file means")
        add("--unit", metavar="CODE", help="the unit of rows that name none")
        add("--type", metavar="NAME", help="the equipment type of rows that name none")
        add("--asset", metavar="NUMBER", help="the asset of rows that name none, as on one vehicle's card")
        add("--answer", action="append", metavar="KEY=VALUE", help="the answer to a question that the import asks")
        add("--create", action="store_true", help="add unknown assets and units")
        add("--dates", choices=["dmy", "mdy"], help="the order in dates such as 03/04/2023")
        add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark in numbers such as 1,234")
        add("--encoding", metavar="E", help="default: recognised")
        add("--sheet", metavar="S", help="only this sheet of a workbook, by name or number")
        add("--skip-bad", action="store_true", help="store the good rows even if others are bad")
        add("--bad-rows", metavar="FILE", help="write the bad rows there with their reasons, as .xlsx or else CSV")
        add("--dry-run", action="store_true", help="check the file and store nothing")

    def run(self, **options: Any) -> None:
        chosen = Options(
            columns=read_columns(options["map"] or ()),
            values=read_values(options["value"] or ()),
            answers=read_answers(options["answer"] or ()),
            **{name: options[name] for name in _AS_GIVEN if options[name]},
        )
        path = Path(options["file"])
        target = Path(options["bad_rows"]) if options["bad_rows"] else None
        if target and target.resolve() == path.resolve():
            raise CommandError(_("The bad rows would overwrite the file itself. Give them another name."))
        book = load_book(_read(path), chosen)
        if target:
            _write(target, b"")  # a path that cannot be written is refused before anything is stored
        outcome = import_book(book, path.name.encode(errors="replace").decode(), chosen, None)
        if target:
            problems = outcome.problems
            if outcome.refused and not chosen.skip_bad:  # a record's good rows must go with its bad one
                problems = import_book(book, "", replace(chosen, skip_bad=True, dry_run=True), None).problems
            format_ = "xlsx" if target.suffix.lower() == ".xlsx" else "csv"
            _write(target, bad_rows.of_book(book, problems, format_)[0])
        report = "\n".join([outcome.summary, *map(str, outcome.problems), *outcome.remarks, *_details(outcome, chosen)])
        if outcome.refused or outcome.unanswered:
            raise CommandError(report)
        self.say(report)
        if outcome.stored and outcome.batch:
            for line in _doubts(Import.objects.get(pk=outcome.batch)):
                self.stdout.write(line)


def _doubts(batch: Import) -> Iterator[str]:
    for each in doubts.after(batch, None):
        if not each.is_clean:
            yield each.summary
            yield from (f"  {line}" for line in each.weightiest)
            yield f"{_('Check the log')}: hotovnist review {shlex.quote(each.unit.code)}"


def _details(outcome: Outcome, options: Options) -> Iterator[str]:
    if outcome.replacements:
        yield _("Stored values that the file replaces: %(count)s.") % {"count": len(outcome.replacements)}
        # A dry run is the preview, so it holds them all.
        shown = outcome.replacements if options.dry_run else outcome.replacements[:_MOST_REPLACEMENTS]
        yield from (f"  {each}" for each in shown)
        if len(shown) < len(outcome.replacements):
            yield "  " + _("The change log has the rest.")
    for question in sorted(outcome.questions, key=lambda each: (each.blocking, -each.weight)):
        yield from _asked(question, options)
    if unasked := options.answers.keys() - {question.key for question in outcome.questions}:
        yield _("No question has these keys: %(keys)s.") % {"keys": ", ".join(sorted(unasked))}


def _asked(question: Question, options: Options) -> Iterator[str]:
    yield f"{_('Needs an answer:')} {question.text}" if question.blocking else question.text
    for value, label in question.choices:
        if not question.blocking and value == question.taken:
            yield f"  {_('Taken:')} {label}"
        elif question.blocking or question.key not in options.answers:
            yield f"  --answer {shlex.quote(f'{question.key}={value}')}  {label}"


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
