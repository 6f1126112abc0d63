"""What one subtree's repairs, requisitions and ledger show of supply times, as arrays that hold for the day."""

from datetime import date, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from django.conf import settings
from django.db.models import BigIntegerField, Case, F, FloatField, Max, Q, When
from django.db.models.functions import Cast, Coalesce

from apps.analysis.engine.facts import MAINTENANCE, Scope, Table
from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints, columns, locate, pair, sums, take, unpair
from apps.core.paging import Ids
from apps.core.sql import Epoch
from apps.spares.models import KitLine, Movement, Store

from .models import Item
from .models.requisitions import ON_ORDER

YEARS = 5
# One top-up may come in several lots. Receipts this close, or within a quarter of the period if less, count as one.
ONE_REPLENISHMENT_DAYS = 30
SETTINGS = "delivery_hours", "resupply_hours", "period_days"
DELIVERY, RESUPPLY, PERIOD = range(3)
# A wait is in seconds, and one that is running is minus its start, so that any later moment can be added.
SAMPLE = np.dtype(
    [(name, np.int32) for name in ("count", "running")]
    + [(name, np.float64) for name in ("total", "shortest", "longest", "longest_running")]
)
LINE = np.dtype(
    [(name, np.int64) for name in ("id", "unit", "kit", "part")] + [("setting", np.int8), ("assumed", np.float64)]
)
Rows = Any


class Measures(NamedTuple):
    """Each array can be laid end to end over subtrees."""

    # A row for each setting of a line that has any measurement, and its sample.
    lines: Rows
    samples: Rows
    # By position: the waits of the repairs to which no line's own delivery time applies.
    usual: Rows
    # An entry for each requisition's purchases, and one for its transfers.
    order: Ints
    order_days: Floats
    order_ended: Flags

    @classmethod
    def of(cls, scope: Scope, today: date) -> "Measures":
        lines, days = _lines(scope), _Days(today)
        waits, usual = _waits(scope, lines, days.since)
        order, line, bought, length, ended = _items(scope, days)
        keys, longest, came = slowest(pair(order, line), length, ended)
        # Arrivals have no time of day, and the same day is not no time at all.
        resupplies = sampled(locate(lines["id"], unpair(keys)[1]), 24 * np.maximum(longest, 1), came, lines["id"].size)
        one_for_one = lines["resupply_hours"] > 0
        own_hours = np.where(
            lines["delivery_hours"] < 0, scope.setting("delivery_hours")[lines["at"]], lines["delivery_hours"]
        )
        rows = np.zeros((2, one_for_one.size), LINE)
        for name in ("id", "unit", "kit", "part"):
            rows[name] = lines[name]
        rows["setting"] = np.full(one_for_one.size, DELIVERY), np.where(one_for_one, RESUPPLY, PERIOD)
        rows["assumed"] = own_hours, np.where(one_for_one, lines["resupply_hours"], lines["period_days"])
        samples: Rows = np.stack([waits, np.where(one_for_one, resupplies, _periods(scope, lines, days))])
        measured = samples["count"] > 0
        return cls(rows[measured], samples[measured], usual, *slowest(pair(order, bought), length, ended))


def sampled(group: Ints, lengths: Any, ended: Flags, size: int) -> Rows:
    """A sample for each of `size` groups. Group −1 is dropped."""
    found, done = np.zeros(size, SAMPLE), np.where(ended, group, -1)
    running = np.where(ended, -1, group)
    found["count"], found["running"], found["total"] = (
        sums(done, 1, size),
        sums(running, 1, size),
        sums(done, lengths, size),
    )
    found["shortest"], found["longest"] = -_greatest(done, -lengths, size), _greatest(done, lengths, size)
    found["longest_running"] = _greatest(running, lengths, size)
    return found


def slowest(keys: Ints, lengths: Ints | Floats, ended: Flags) -> tuple[Ints, Floats, Flags]:
    """An order takes until its last piece comes. Its many items are one measurement, not many."""
    distinct, group = np.unique(keys, return_inverse=True)
    return distinct, _greatest(group, lengths, distinct.size), sums(group, ~ended, distinct.size) == 0


def _greatest(group: Ints, values: Any, size: int) -> Floats:
    found = np.full(size + 1, -np.inf)
    np.maximum.at(found, group, np.asarray(values, np.float64))
    return found[:-1]


class _Days:
    """Local days, counted from the first that is measured."""

    def __init__(self, today: date) -> None:
        self.first = clock.years_before(today, YEARS)
        self.since, self.today = clock.seconds(clock.day_start(self.first)), (today - self.first).days

    def at(self, moments: Ints) -> Ints:
        if not moments.size:
            return moments
        return np.searchsorted(_midnights(self.first, self.today + 2, settings.TIME_ZONE), moments, side="right") - 1


@lru_cache(maxsize=1)
def _midnights(first: date, count: int, _zone: str) -> Ints:
    return np.array([clock.seconds(clock.day_start(first + timedelta(days))) for days in range(count)])


def _lines(scope: Scope) -> Table:
    """Returns the lines in the order in which they serve an asset (`spares.serving.precedence`). Unset is −1."""
    kept = KitLine.objects.filter(kit__unit__in=Ids(scope.position), retired=False, part__bulk=False)
    ids = {"id": "pk", "unit": "kit__unit", "kit": "kit", "part": "part"}
    fields = ids | {
        "asset": Coalesce("kit__asset", -1, output_field=BigIntegerField()),
        "store": Case(*(When(kit__store=name, then=rank) for rank, name in enumerate(Store.values))),
        "norm": Cast("norm", FloatField()),
        "period_days": "period_days",
        **{name: Coalesce(name, -1.0) for name in ("delivery_hours", "resupply_hours")},
    }
    lines = dict(zip(fields, columns(kept, *fields.values(), dtype=np.float64), strict=True))
    lines |= {name: lines[name].astype(np.int64) for name in (*ids, "asset")}
    lines["at"] = locate(np.array([*scope.position]), lines["unit"])
    order = np.lexsort((lines["id"], -lines["norm"], lines["store"]))
    return {name: column[order] for name, column in lines.items()}


def _waits(scope: Scope, lines: Table, since: int) -> tuple[Rows, Rows]:
    """Returns the waits for parts by line and by unit.

    A repair with several parts waited for an unknown one of them, so it counts for no line.
    """
    log = scope.log(since, clock.FAR_AHEAD)
    records = log.records
    waited = (records["arrived"] > records["started"]) | records["awaiting"]
    chosen = np.flatnonzero(waited & (records["kind"] != MAINTENANCE) & (records["started"] >= since))
    pk, unit, asset, started, arrived = (
        records[name][chosen] for name in ("id", "unit", "asset", "started", "arrived")
    )
    ended = arrived > clock.LONG_AGO
    lengths = np.where(ended, arrived, 0) - started
    of_record, part, _quantity = log.uses
    used = np.isin(of_record, pk)
    repair = locate(pk, of_record[used])
    line = _serving(lines, unit[repair], part[used], asset[repair])
    only_line = np.full(pk.size, -1)
    only_line[repair] = np.where(np.bincount(repair, minlength=pk.size)[repair] == 1, line, -1)
    has_its_own = sums(repair, take(lines["delivery_hours"], line, -1) >= 0, pk.size) > 0
    position = np.where(has_its_own, -1, locate(np.array([*scope.position]), unit))
    return sampled(only_line, lengths, ended, lines["id"].size), sampled(position, lengths, ended, len(scope.units))


def _serving(lines: Table, unit: Ints, part: Ints, asset: Ints) -> Ints:
    """The first line of each part in its unit that is the asset's own or nobody's, or −1."""
    keys = pair(lines["unit"], lines["part"])
    kits, wanted = pair(locate(keys, keys), lines["asset"] + 1), locate(keys, pair(unit, part))
    own, common = locate(kits, pair(wanted, asset + 1)), locate(kits, pair(wanted, 0))
    return np.where((own >= 0) & ((common < 0) | (own < common)), own, common)


def _items(scope: Scope, days: _Days) -> tuple[Ints, Ints, Ints, Ints, Flags]:
    """Each one's requisition and line, whether it is bought, its days so far, and whether all of it has come."""
    items = Item.objects.filter(
        Q(received=F("quantity")) | Q(closed=False, requisition__status__in=ON_ORDER),
        line__kit__unit__in=Ids(scope.position),
        requisition__submitted__gte=clock.moment_at(days.since),
    )
    fields = "pk", "requisition", "line", "source", "quantity", "received", Epoch("requisition__submitted")
    rows = []
    for _pk, order, line, source, quantity, received, submitted, last in items.values_list(*fields).annotate(
        last=Max("receipts__day")
    ):
        until = (last - days.first).days if received == quantity else days.today
        rows.append((order, line, source is None, submitted, until, received == quantity))
    order, line, bought, submitted, until, ended = np.array(rows, np.int64).reshape(-1, 6).T
    return order, line, bought, until - days.at(submitted), ended == 1


def _periods(scope: Scope, lines: Table, days: _Days) -> Rows:
    """Days between replenishments. One that comes in several lots must not look like a short period."""
    came = Movement.objects.filter(
        line__kit__unit__in=Ids(scope.position),
        kind__in=(Movement.Kind.RECEIPT, Movement.Kind.TRANSFER),
        change__gt=0,
        at__gte=clock.moment_at(days.since),
        other_line__merged_into=None,  # merging two lines brings nothing
    )
    line_id, at = columns(came, "line", Epoch("at"))
    line = locate(lines["id"], line_id)
    order = np.lexsort((at, line))[np.count_nonzero(line < 0) :]
    apart = np.minimum(ONE_REPLENISHMENT_DAYS, lines["period_days"] / 4).tolist()
    starts = [(-1, 0)]
    for each, day in zip(line[order].tolist(), days.at(at[order]).tolist(), strict=True):
        if each != starts[-1][0] or day - starts[-1][1] > apart[each]:
            starts.append((each, day))
    line, began = np.array(starts).T
    ended = np.append(line[1:] == line[:-1], False)
    return sampled(line, np.where(ended, np.roll(began, -1), days.today) - began, ended, lines["id"].size)
