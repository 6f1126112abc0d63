"""What a merge does to records and their parts and components."""

import re
from typing import Any

from django.db.models import F, ForeignKey, Q
from django.utils.translation import gettext as _

from apps.core import formats
from apps.equipment.models import Confirmation
from apps.failures.models import FurtherComponent, PartUse, Record

from .handlers import Handler, Twins, keep_one, move, referring
from .work import Work, chunks, rows_of


def of_records(key: str, label: object = "", twins: Twins = keep_one) -> Handler:
    """Returns a handler for rows that belong to a record.

    The record's history notes the merge under `key`, and a form that is open on it goes stale.
    """

    def handle(work: Work, link: ForeignKey, source: Any, target: Any) -> None:
        records = dict(referring(link, source).values_list("record", "record__unit"))
        work.units.update(records.values())
        if source.name != target.name:
            work.log(Record, [(pk, unit, {key: source.name}, {key: target.name}) for pk, unit in records.items()])
        work.then(
            lambda: [rows_of(Record).filter(pk__in=ids).update(version=F("version") + 1) for ids in chunks(records)]
        )
        move(label, twins)(work, link, source, target)

    return handle


def add_uses(work: Work, use: PartUse, twin: PartUse) -> None:
    """A use remembers one line to return its parts to: the one that gave more."""
    work.count(_("Records with both parts, whose quantities are added up"))
    lines = [work.kept_lines.get(each.line_id or 0, each.line_id) for each in (twin, use)]
    if use.taken and twin.taken and lines[0] != lines[1]:
        work.note(_("A record took the two parts from different kits. If it is voided, all go back to one of them."))
    sums = {name: getattr(use, name) + getattr(twin, name) for name in ("quantity", "taken", "short")}
    work.remove(use)
    work.change(twin, line_id=lines[1] if use.taken > twin.taken else lines[0] or lines[1], **sums)


def follow_confirmed_quantities(work: Work, source: Any, target: Any) -> None:
    """A quantity that somebody confirmed must not fall under doubt again because its part has another id."""
    confirmed = {each.subject: each for each in Confirmation.objects.filter(subject__startswith="quantity:")}
    for subject, confirmation in confirmed.items():
        if (new := re.sub(rf"^(quantity:\d+):{source.pk}:", rf"\1:{target.pk}:", subject)) not in confirmed:
            work.change(confirmation, subject=new)


def further_components(work: Work, link: ForeignKey, source: Any, target: Any) -> None:
    """A record names a component once, whether as its first or as a further one."""
    of_records("further_components", _("Records"))(work, link, source, target)
    both = Q(component=source, record__component=target) | Q(component=target, record__component=source)
    for row in rows_of(FurtherComponent).filter(both):
        work.remove(row)


def refuse_twins(work: Work, record: Record, twin: Record) -> None:
    said = _("Both assets have record No. %(number)s of %(day)s. Void one of the two, or correct its number.")
    work.conflicts.append(said % {"number": record.number, "day": formats.day(record.started)})
