"""An import from end to end: read, map, plan in memory, then publish in one short transaction."""

from collections.abc import Iterator
from dataclasses import replace

from django.db import IntegrityError, OperationalError, transaction
from django.utils.translation import gettext as _

from apps.core import outages, query_plans
from apps.units.changes import Conflict
from apps.units.models import Actor
from apps.units.prepared_changes import Outdated

from . import book as books
from .book import Book
from .columns import KINDS
from .models import Import
from .options import Options
from .outcome import COUNTS, WORKBOOK, BadFile, Outcome
from .plans.assets import AssetsPlan
from .plans.base import ImportPlan
from .plans.kits import KitsPlan
from .plans.readings import ReadingsPlan
from .plans.records import RecordsPlan
from .plans.requirements import RequirementsPlan
from .plans.units import UnitsPlan
from .table import Table
from .undo import footprint

_PLANS: dict[str, type[ImportPlan]] = {
    "units": UnitsPlan,
    "assets": AssetsPlan,
    "readings": ReadingsPlan,
    "kits": KitsPlan,
    "records": RecordsPlan,
    "requirements": RequirementsPlan,
}
_ATTEMPTS = 5
_LARGE = 1000


class Watcher:
    """A listener that is told how an import is going."""

    def stage(self, name: str, done: int, total: int) -> None:
        """`name` is "checking" or "storing". It must not write to the database."""

    def published(self, batch: Import, outcome: Outcome) -> None:
        """Called inside the write transaction, so raising stores nothing."""


def import_file(content: bytes, name: str, options: Options, user: Actor = None) -> Outcome:
    """Raises BadFile where there is no table to speak of; bad rows and questions are in the outcome."""
    return import_book(load_book(content, options, user), name, options, user)


def load_book(content: bytes, options: Options, user: Actor = None) -> Book:
    return books.read(content, options, user)


def import_book(book: Book, name: str, options: Options, user: Actor, watcher: Watcher | None = None) -> Outcome:
    watcher = watcher or Watcher()
    watcher.stage("checking", 0, sum(len(section.layout.rows) for section in book.sections))
    tables = list(_tables(book, options, watcher))
    for _attempt in range(_ATTEMPTS):
        try:
            outcome = _Attempt(book, tables, options, user, watcher).run(name)
        except (Outdated, Conflict):
            continue
        except OperationalError as error:
            if outages.cause_of(error) != outages.Cause.DEADLOCK:
                raise
            continue
        except IntegrityError as error:
            # Usually somebody added the same thing meanwhile, which the next plan will see.
            if _attempt:
                raise BadFile(_("Nothing was stored. The database refused: %(cause)s") % {"cause": error}) from None
            continue
        if outcome.stored and outcome.added >= _LARGE:
            query_plans.refresh_statistics()
        return outcome
    raise BadFile(_("Nothing was stored: others kept changing the same data. Try again."))


def _tables(book: Book, options: Options, watcher: Watcher) -> Iterator[Table]:
    several = len(book.sections) > 1
    for section in book.sections:
        if section.failure:
            raise BadFile(f"«{section.key}». {section.failure}" if several else section.failure)
    fields = {field for section in book.sections for field in KINDS[section.options.kind].fields} if several else set()
    for section in book.sections:
        kind = section.options.kind
        # A meaning goes to the tables that have its field. One that none has is left for the mapping to refuse.
        values = {
            field: words
            for field, words in options.values.items()
            if field not in fields or field in section.found or ("" in words and field in KINDS[kind].fields)
        }
        own = replace(options, kind=kind, columns=section.options.columns, values=values)
        # The good rows of one sheet are needed to check the next, even if nothing will be stored.
        own = replace(own, skip_bad=options.skip_bad or several)
        yield Table(section.layout, own, lambda done, total: watcher.stage("checking", done, total), section.facts)


class _Attempt:
    """Each table is planned against what those before it wrote. So checking a workbook stores and rolls back."""

    def __init__(self, book: Book, tables: list[Table], options: Options, user: Actor, watcher: Watcher) -> None:
        self._book, self._tables, self._options, self._user, self._watcher = book, tables, options, user, watcher
        self._plans: list[ImportPlan] = []

    def run(self, name: str) -> Outcome:
        revision = Import.objects.revision()
        first = self._plan(self._tables[0])
        if len(self._tables) == 1 and not self._may_store(outcome := self._outcome()):
            return outcome
        self._watcher.stage("storing" if len(self._tables) == 1 else "checking", 0, len(self._tables[0]))
        runs = first.matched.runs()
        with first.staged(), transaction.atomic():
            Import.objects.take_turns()
            if Import.objects.revision() != revision:
                raise Outdated
            batch = Import.objects.create(user=self._user, file_name=name[-255:], skipped=0, **dict.fromkeys(COUNTS, 0))
            first.publish(batch.pk)
            for table in self._tables[1:]:
                plan = self._plan(table)
                if table is not self._tables[-1] or self._may_store(self._outcome()):
                    with plan.staged():
                        plan.publish(batch.pk)
                    first.matched.absorb(plan.matched)
            if not self._may_store(outcome := self._outcome()):
                transaction.set_rollback(True)
                return outcome
            batch.take(outcome, first.matched.runs() if self._tables[1:] else runs)
            footprint.note_reach(batch, first.matched)
            outcome.stored, outcome.batch = True, batch.pk
            self._watcher.published(batch, outcome)
        return outcome

    def _plan(self, table: Table) -> ImportPlan:
        while True:
            known_bad = len(table.bad)
            plan = _PLANS[table.kind.name](table, self._user)
            plan.build()
            # A row may be refused after it has left its mark on the plan, so skipping it means planning without it.
            if not table.options.skip_bad or len(table.bad) == known_bad:
                self._plans.append(plan)
                return plan

    def _may_store(self, outcome: Outcome) -> bool:
        return not (outcome.refused or self._options.dry_run)

    def _outcome(self) -> Outcome:
        tables, options = self._tables, self._options
        kinds = {table.kind.name for table in tables}
        whole = Outcome(kinds.pop() if len(kinds) == 1 else WORKBOOK, notes=list(self._book.notes))
        whole.problems = [problem for table in tables for problem in table.problems]
        all_bad = all(len(table.bad) == len(table) for table in tables)
        whole.refused = bool(whole.problems) and (not options.skip_bad or all_bad)
        asked = [*self._book.questions, *(question for plan in self._plans for question in plan.outcome.questions)]
        whole.questions = list({question.key: question for question in asked}.values())
        for section, plan in zip(self._book.sections, self._plans, strict=True):
            notes = plan.table.notes + ([] if whole.refused else plan.outcome.notes)
            whole.notes += [note for note in notes if note not in whole.notes]
            if not whole.refused:
                whole.include(plan.outcome, section.sheets)
        whole.refused |= bool(whole.unanswered) and not options.dry_run
        return whole
