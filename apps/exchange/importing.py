"""An import from end to end: read, map, plan in memory, then publish in one short transaction."""

from django.db import IntegrityError, OperationalError, transaction
from django.utils.translation import gettext as _

from apps.core import outages, query_plans
from apps.core.memory import collector_paused
from apps.units.changes import Conflict
from apps.units.models import Actor
from apps.units.prepared_changes import Outdated

from . import mapping
from .models import Import
from .options import Options
from .outcome import BadFile, Outcome
from .plans.assets import AssetsPlan
from .plans.base import ImportPlan
from .plans.kits import KitsPlan
from .plans.readings import ReadingsPlan
from .plans.records import RecordsPlan
from .plans.units import UnitsPlan
from .reading import layout
from .table import Table
from .undo import footprint

_PLANS: dict[str, type[ImportPlan]] = {
    "units": UnitsPlan,
    "assets": AssetsPlan,
    "readings": ReadingsPlan,
    "kits": KitsPlan,
    "records": RecordsPlan,
}
_ATTEMPTS = 5
_LARGE = 1000


class Watcher:
    """Told how an import is going."""

    def stage(self, name: str, done: int, total: int) -> None:
        """`name` is "checking" or "storing". Never called inside the write transaction."""

    def published(self, batch: Import, outcome: Outcome) -> None:
        """Called inside the write transaction, so raising stores nothing."""


def import_file(content: bytes, name: str, options: Options, user: Actor = None) -> Outcome:
    """Raises BadFile where there is no table to speak of; bad rows are in the outcome."""
    return import_table(load(content, options), name, options, user)


@collector_paused()
def load(content: bytes, options: Options) -> layout.Layout:
    return layout.load(content, options, mapping.recogniser(options))


@collector_paused()
def import_table(
    found: layout.Layout, name: str, options: Options, user: Actor, watcher: Watcher | None = None
) -> Outcome:
    watcher = watcher or Watcher()
    watcher.stage("checking", 0, len(found.rows))
    table = Table(found, options, lambda done, total: watcher.stage("checking", done, total))
    for _attempt in range(_ATTEMPTS):
        published = Import.objects.revision()
        plan = _plan(table, user)
        if plan.outcome.refused or options.dry_run:
            return plan.outcome
        try:
            watcher.stage("storing", 0, len(table))
            _publish(plan, name, published, watcher)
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
        if plan.outcome.added >= _LARGE:
            query_plans.refresh_statistics()
        return plan.outcome
    raise BadFile(_("Nothing was stored: others kept changing the same data. Try again."))


def _plan(table: Table, user: Actor) -> ImportPlan:
    while True:
        known_bad = len(table.bad)
        plan = _PLANS[table.kind.name](table, user)
        plan.build()
        # A row may be refused after it has left its mark on the plan, so skipping it means planning without it.
        if not table.options.skip_bad or len(table.bad) == known_bad:
            break
    notes, problems = table.notes + plan.outcome.notes, table.problems
    if problems and (not table.options.skip_bad or len(table.bad) == len(table)):
        plan.outcome = Outcome(table.kind.name, refused=True)
        notes = table.notes
    plan.outcome.notes, plan.outcome.problems = notes, problems
    return plan


def _publish(plan: ImportPlan, name: str, published: int, watcher: Watcher) -> None:
    outcome = plan.outcome
    matched = plan.matched.runs()
    with plan.staged(), transaction.atomic():
        Import.objects.take_turns()
        if Import.objects.revision() != published:
            raise Outdated
        batch = Import.objects.create(
            user=plan.user,
            kind=outcome.kind,
            file_name=name[-255:],
            added=outcome.added,
            updated=outcome.updated,
            unchanged=outcome.unchanged,
            skipped=outcome.bad_rows,
            remarks=outcome.remarks,
            matched=matched,
        )
        plan.publish(batch.pk)
        footprint.note_reach(batch, plan.matched)
        outcome.stored, outcome.batch = True, batch.pk
        watcher.published(batch, outcome)
