"""How long supply really takes, from repairs, requisitions and the ledger. A fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from statistics import fmean
from typing import Any

from django.db.models import F, Max, Q
from django.utils.translation import gettext as _

from apps.analysis.engine.facts import is_above_regions
from apps.core import clock, large_requests
from apps.failures.models import Kind, Record
from apps.spares.models import KitLine, Movement
from apps.spares.serving import precedence
from apps.units.models import Unit
from apps.units.tree import Tree

from .models import Item
from .models.requisitions import ON_ORDER

YEARS = 5
# The fewest measurements whose mean is shown. Replenishments are rare and regular; waits are neither.
ENOUGH = {"delivery_hours": 5, "resupply_hours": 5, "period_days": 3}
ONE_REPLENISHMENT_DAYS = 30


@dataclass
class Sample:
    """`running` are the lengths so far of those that have not ended."""

    ended: list[float] = field(default_factory=list)
    running: list[float] = field(default_factory=list)
    needed: int = ENOUGH["resupply_hours"]

    def add(self, length: float, ended: bool) -> None:
        (self.ended if ended else self.running).append(length)

    @property
    def count(self) -> int:
        return len(self.ended)

    @property
    def mean(self) -> float | None:
        return fmean(self.ended) if self.count >= self.needed else None

    @property
    def shortest(self) -> float | None:
        return min(self.ended, default=None)

    @property
    def longest(self) -> float | None:
        return max(self.ended, default=None)

    @property
    def longest_running(self) -> float:
        return max(self.running, default=0)


@dataclass
class Measured:
    """One setting of a unit or a line, beside what happened."""

    subject: Unit | KitLine
    setting: str
    assumed: float
    sample: Sample

    def __post_init__(self) -> None:
        self.sample.needed = ENOUGH[self.setting]

    @property
    def label(self) -> str:
        return str(KitLine._meta.get_field(self.setting).verbose_name)  # type: ignore[union-attr]

    @property
    def value(self) -> int | None:
        """In whole hours or days."""
        return None if self.sample.mean is None else max(round(self.sample.mean), 1)

    @property
    def obstacle(self) -> str:
        """Why it is not offered; empty if it is."""
        if self.value is None:
            return _("Too few to tell: %(needed)s are needed.") % {"needed": self.sample.needed}
        if self.value == round(self.assumed):
            return _("The same as assumed.")
        # The quick ones end first, so a mean that leaves out a slow one would cut the stock on false hope.
        if self.value < self.assumed and self.sample.longest_running > max(self.sample.ended):
            return _("Not offered: one that has not ended is already longer than any measured.")
        return ""

    @property
    def token(self) -> str:
        """Names the offer with both of its figures, so that only what was seen is adopted."""
        return f"{self.subject._meta.model_name}:{self.subject.pk}:{self.setting}:{self.value}:{self.assumed:g}"


class SupplyTimes:
    def __init__(self, unit: Unit) -> None:
        self.unit, self.tree, self.now = unit, Tree.around(unit), clock.now()
        if is_above_regions(len(self.tree.ids_under(unit))):
            large_requests.begin()
        self.since = clock.day_start(clock.years_before(clock.today(), YEARS))
        kept = KitLine.objects.under(unit.pk).filter(retired=False, part__bulk=False)
        ordered = kept.order_by("kit__unit__sort_key", "kit_id", "part__sort_key")
        self.lines = {line.pk: line for line in ordered.select_related("part", "kit__unit", "kit__asset")}
        # Hours, by line; `usual_wait` is of the repairs to which the unit's own setting applies.
        self.waits: dict[int, Sample] = defaultdict(Sample)
        self.resupplies: dict[int, Sample] = defaultdict(Sample)
        self.usual_wait = Sample()
        # Days from submission to arrival.
        self.purchases, self.transfers = Sample(), Sample()
        self._read_repairs()
        self._read_requisitions()

    @cached_property
    def of_unit(self) -> Measured:
        return Measured(self.unit, "delivery_hours", self.tree.setting(self.unit.pk, "delivery_hours"), self.usual_wait)

    @cached_property
    def of_lines(self) -> list[Measured]:
        """Those with any measurement: the offers first, then the best measured."""
        found = [each for each in self._of_lines() if each.sample.count]
        return sorted(found, key=lambda each: (bool(each.obstacle), -each.sample.count))

    @property
    def offers(self) -> list[Measured]:
        return [each for each in (self.of_unit, *self.of_lines) if not each.obstacle]

    def _of_lines(self) -> Iterator[Measured]:
        arrivals = self._arrivals()
        for pk, line in self.lines.items():
            usual = self.tree.setting(line.kit.unit_id, "delivery_hours")
            assumed = usual if line.delivery_hours is None else line.delivery_hours
            yield Measured(line, "delivery_hours", assumed, self.waits[pk])
            if line.resupply_hours:
                yield Measured(line, "resupply_hours", line.resupply_hours, self.resupplies[pk])
            else:
                yield Measured(line, "period_days", line.period_days, _gaps(arrivals[pk], line.period_days))

    def _read_repairs(self) -> None:
        """A repair with several parts waited for an unknown one of them, so it counts for no line."""
        serving = defaultdict(list)
        for line in sorted(self.lines.values(), key=precedence):
            serving[line.kit.unit_id, line.part_id].append(line)
        waited = Record.objects.valid().filter(
            Q(parts_arrived__gt=F("started")) | Q(awaiting_parts=True),
            unit__in=Unit.objects.under(self.unit.pk),
            kind__in=[Kind.FAILURE, Kind.DEFECT],
            started__gte=self.since,
        )
        parts: dict[tuple[Any, ...], list[int | None]] = defaultdict(list)
        for *record, part in waited.values_list("pk", "unit", "asset", "started", "parts_arrived", "uses__part"):
            parts[tuple(record)].append(part)
        for (_pk, unit_id, asset_id, started, arrived), used in parts.items():
            hours = (clock.seconds(arrived or self.now) - clock.seconds(started)) / clock.HOUR
            lines = [
                next((each for each in serving[unit_id, part or 0] if each.kit.asset_id in (None, asset_id)), None)
                for part in used
            ]
            if len(lines) == 1 and lines[0]:
                self.waits[lines[0].pk].add(hours, arrived is not None)
            if self._inherits(unit_id) and all(each is None or each.delivery_hours is None for each in lines):
                self.usual_wait.add(hours, arrived is not None)

    def _inherits(self, unit_id: int) -> bool:
        setters = (each for each in self.tree.upwards(unit_id) if each == self.unit or each.delivery_hours is not None)
        return next(setters) == self.unit

    def _read_requisitions(self) -> None:
        """An order takes until its last piece comes. Its many items are one measurement, not many."""
        items = Item.objects.under(self.unit.pk).filter(
            Q(received=F("quantity")) | Q(closed=False, requisition__status__in=ON_ORDER),
            requisition__submitted__gte=self.since,
        )
        fields = "pk", "requisition", "line", "source", "quantity", "received", "requisition__submitted"
        rows = items.values_list(*fields).annotate(last=Max("receipts__day"))
        by_kind: dict[tuple[int, bool], list[tuple[int, bool]]] = defaultdict(list)
        by_line: dict[tuple[int, int], list[tuple[int, bool]]] = defaultdict(list)
        for _pk, order, line_id, source_id, quantity, received, submitted, last in rows:
            ended = received == quantity
            days = ((last if ended else clock.today()) - clock.day_of(submitted)).days
            by_kind[order, source_id is None].append((days, ended))
            by_line[order, line_id].append((days, ended))
        for (_order, bought), waits in by_kind.items():
            (self.purchases if bought else self.transfers).add(*_slowest(waits))
        for (_order, line_id), waits in by_line.items():
            days, ended = _slowest(waits)
            # Arrivals have no time of day, and the same day is not no time at all.
            self.resupplies[line_id].add(24 * max(days, 1), ended)

    def _arrivals(self) -> dict[int, list[datetime]]:
        kinds = Movement.Kind.RECEIPT, Movement.Kind.TRANSFER
        came = Movement.objects.under(self.unit.pk).filter(kind__in=kinds, change__gt=0, at__gte=self.since)
        came = came.filter(other_line__merged_into=None)  # merging two lines brings nothing
        arrivals = defaultdict(list)
        for line_id, at in came.order_by("at").values_list("line", "at"):
            arrivals[line_id].append(at)
        return arrivals


def _slowest(waits: list[tuple[int, bool]]) -> tuple[int, bool]:
    return max(days for days, _ended in waits), all(ended for _days, ended in waits)


def _gaps(arrivals: list[datetime], assumed_days: int) -> Sample:
    """Days between replenishments. One that comes in several lots must not look like a short period."""
    apart, sample = min(ONE_REPLENISHMENT_DAYS, assumed_days / 4), Sample()
    last: date | None = None
    for day in map(clock.day_of, arrivals):
        if last is None:
            last = day
        elif (day - last).days > apart:
            sample.add((day - last).days, ended=True)
            last = day
    if last:
        sample.add((clock.today() - last).days, ended=False)
    return sample
