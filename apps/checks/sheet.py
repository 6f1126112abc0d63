"""What a unit has to check now: its assets, with their lists and what is already known to be wrong."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from django.db.models import OuterRef, Subquery

from apps.core.paging import Ids
from apps.equipment.models import Asset
from apps.failures.models import Kind, Record
from apps.units.models import Unit

from . import today
from .checklists import InForce, Item
from .models import FailedItem


@dataclass
class Line:
    asset: Asset
    items: list[Item]
    open_records: list[Record]
    # By an item's key, the open defect that an earlier check logged for it.
    known: dict[str, Record]
    checked_at: datetime | None

    @property
    def repair(self) -> Record | None:
        """What keeps it out of action: a failure rather than maintenance."""
        stopping = [each for each in self.open_records if each.kind != Kind.DEFECT]
        return min(stopping, key=lambda each: each.kind != Kind.FAILURE, default=None)

    @property
    def defects(self) -> list[Record]:
        return [each for each in self.open_records if each.kind == Kind.DEFECT]


def of(unit: Unit, only: Collection[int] | None = None) -> list[Line]:
    """Returns the sheet's lines, in a fixed number of queries. Types that are left out have no line."""
    lists = InForce(unit)
    checked = today.checks_of_today().filter(asset=OuterRef("pk")).order_by("-at").values("at")[:1]
    found = today.in_use().filter(unit=unit).select_related("type").annotate(checked_at=Subquery(checked))
    found = found if only is None else found.filter(pk__in=Ids(only))
    assets = [each for each in found if not lists.leaves_out(unit.pk, each.type_id)]
    records = Record.objects.valid().filter(is_open=True, asset__in=Ids(each.pk for each in assets))
    by_id = {each.pk: each for each in records.select_related("component").order_by("started", "pk")}
    of_asset: dict[int, list[Record]] = defaultdict(list)
    known: dict[int, dict[str, Record]] = defaultdict(dict)
    for record in by_id.values():
        of_asset[record.asset_id].append(record)
    defects = Ids(pk for pk, record in by_id.items() if record.kind == Kind.DEFECT)
    for pk, key in FailedItem.objects.filter(record__in=defects).values_list("record", "key").distinct():
        known[by_id[pk].asset_id][key] = by_id[pk]
    return [
        Line(each, lists.items(unit.pk, each.type), of_asset[each.pk], known[each.pk], each.checked_at)
        for each in assets
    ]
