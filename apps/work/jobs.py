"""A unit's open records, each with its next step."""

from collections.abc import Collection, Iterator

from django.db.models import Case, When
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.paging import Ids
from apps.failures import states
from apps.failures.models import Kind, Record
from apps.part_requests import progress
from apps.part_requests.models import PartRequest

from .tasks import Link, Pile, Task, line, since


def open_in(unit_ids: Collection[int], writes_in: Collection[int]) -> Pile:
    """Lists the open records of assets now in these units. Outages come before defects, the newest first."""
    records = Record.objects.valid().filter(is_open=True, asset__unit__in=Ids(unit_ids))
    records = records.order_by(Case(When(kind=Kind.DEFECT, then=1), default=0), "-started", "-pk")

    def describe(shown: list[Record]) -> Iterator[Task]:
        requests = list(PartRequest.objects.live().filter(record__in=shown).select_related("part"))
        for record in shown:
            asset, asked = record.asset, [each for each in requests if each.record_id == record.pk]
            where = asset.unit if len(unit_ids) > 1 else None
            parts = [f"{each.part}: {progress.of(each).label.lower()}" for each in asked]
            yield Task(
                Link(line(asset, asset.type), record.get_absolute_url()),
                line(where, record.plan or record.component, since(record.started), *parts),
                _steps(record, asked) if asset.unit_id in writes_in else [],
                _status(record),
                "bad" if record.kind == Kind.FAILURE else "warn",
            )

    rows = records.select_related("asset__type", "asset__unit", "component", "plan")
    return Pile("jobs", _("Open jobs"), rows, describe)


def _status(record: Record) -> str:
    return str(states.of(record).label if record.awaiting_parts else record.get_kind_display())


def _steps(record: Record, asked: list[PartRequest]) -> list[Link]:
    def step(label: str, route: str) -> Link:
        return Link(label, reverse(route, args=[record.pk]))

    finish, ask = step(_("Finish the work"), "record_restore"), step(_("Ask for a part"), "repair_part")
    if coming := next((each for each in asked if each.is_receivable), None):
        return [Link(_("Receive the part"), coming.get_absolute_url())]
    if not record.awaiting_parts:
        return [finish, ask]
    return [step(_("See the request"), "repair_part") if asked else ask, step(_("Parts arrived"), "record_arrived")]
