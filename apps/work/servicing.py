"""Maintenance that waits to be done."""

from collections.abc import Collection, Iterator
from functools import partial
from itertools import chain

from django.urls import reverse
from django.utils.translation import gettext as _

from apps.maintenance import sentences
from apps.maintenance.kept_due_list import Entry, Today
from apps.maintenance.standing import Due, Status
from apps.maintenance.steps import next_step
from apps.units.models import Unit

from .reach import Reach
from .tasks import Link, Pile, Task, line


def overdue(reach: Reach) -> Pile:
    lists = [Today(unit, unit_ids) for unit, unit_ids in reach.items()]
    late = [each.having([Status.OVERDUE]) for each in lists]
    entries = late[0] if len(late) == 1 else sorted(chain(*late))
    unit_ids = {pk for each in reach.values() for pk in each}
    return Pile("maintenance", _("Overdue maintenance"), entries, partial(_tasks, lists, unit_ids, len(unit_ids) > 1))


def due(unit: Unit, unit_ids: Collection[int], writes_in: Collection[int]) -> Pile:
    """What is overdue or soon will be. Maintenance that has begun is an open job instead."""
    today = Today(unit, unit_ids)
    entries = today.having([Status.OVERDUE, Status.SOON])
    return Pile("due", _("Maintenance due"), entries, partial(_tasks, [today], writes_in, len(unit_ids) > 1))


def _tasks(lists: list[Today], writes_in: Collection[int], say_where: bool, entries: list[Entry]) -> Iterator[Task]:
    found: list[Due] = lists[0].unpack(entries) if entries else []
    units = Unit.objects.in_bulk({each.asset.unit_id for each in found}) if say_where else {}
    for each in found:
        step = Link(*next_step(each, each.asset.unit_id in writes_in))
        yield Task(
            Link(line(each.asset.number, each.plan.name), reverse("asset", args=[each.asset.pk])),
            line(units.get(each.asset.unit_id), each.plan.type, sentences.reason(each)),
            [step] if step.url else [],
            str(each.status.label),
            sentences.tone(each),
        )
