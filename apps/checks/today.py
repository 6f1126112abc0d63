"""Who has checked today. Each answer takes at most four queries, and one where no unit uses checks."""

from collections import Counter
from datetime import datetime
from typing import Any, Literal, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from apps.core import clock
from apps.core.paging import Ids
from apps.core.sql import plain_rows
from apps.equipment.models import Asset, State
from apps.failures.models import Kind, Record
from apps.units.models import Unit

from .checklists import InForce
from .models import AssetCheck, Routine, ShiftCheck


class Today(NamedTuple):
    """Today's check of a unit's own assets. `due` leaves out those under repair, laid up, or of an unchecked type."""

    unit: Unit
    due: int
    checked: int
    uses_checks: bool
    last_at: datetime | None

    @property
    def state(self) -> Literal["done", "partly", "not", "nothing"]:
        if not self.due:
            return "nothing"
        return "done" if self.checked == self.due else "partly" if self.checked else "not"


def of_unit(unit: Unit) -> Today:
    """The state of today's check in one unit, even if it does not use checks yet."""
    expected = Exists(Routine.objects.filter(unit=OuterRef("pk"), expected=True))
    return _of(list(_with_last(Unit.objects.filter(pk=unit.pk)).annotate(uses_checks=expected)), InForce(unit))[0]


def of_subtree(top: Unit) -> list[Today]:
    """The units that use checks, `top` among them, by name."""
    expected = Routine.objects.under(top.pk).filter(expected=True).values("unit")
    units = list(_with_last(Unit.objects.filter(pk__in=expected)))
    return _of(units, InForce(top, below=True)) if units else []


def not_checked(top: Unit) -> list[Today]:
    """Lists the units that use checks, and have checked nothing or only a part today."""
    return [each for each in of_subtree(top) if each.state in ("not", "partly")]


def in_use() -> QuerySet[Asset]:
    """Reserve is checked too: it must start when it is called."""
    today = clock.today()
    begun = Q(in_service_from=None) | Q(in_service_from__lte=today)
    not_ended = Q(in_service_to=None) | Q(in_service_to__gte=today)
    return Asset.objects.filter(begun, not_ended).exclude(state=State.LAID_UP)


def checks_of_today() -> QuerySet[AssetCheck]:
    return AssetCheck.objects.filter(at__gte=clock.day_start(clock.today()))


def _with_last(units: QuerySet[Unit]) -> QuerySet[Any]:
    last = ShiftCheck.objects.filter(unit=OuterRef("pk")).order_by("-at").values("at")[:1]
    return units.annotate(last_check_at=Subquery(last))


def _of(units: list[Any], lists: InForce) -> list[Today]:
    down = Record.objects.valid().filter(is_open=True, asset=OuterRef("pk")).exclude(kind=Kind.DEFECT)
    assets = in_use().filter(unit__in=Ids(each.pk for each in units)).order_by()
    rows = assets.values_list("unit", "type", Exists(checks_of_today().filter(asset=OuterRef("pk"))), Exists(down))
    due: Counter[int] = Counter()
    checked: Counter[int] = Counter()
    for (unit_id, type_id, is_checked, is_down), count in Counter(plain_rows(rows)).items():
        # One that failed today's check was checked, though it is under repair now.
        if (is_checked or not is_down) and not lists.leaves_out(unit_id, type_id):
            due[unit_id] += count
            checked[unit_id] += count * is_checked
    return [
        Today(each, due[each.pk], checked[each.pk], getattr(each, "uses_checks", True), each.last_check_at)
        for each in units
    ]
