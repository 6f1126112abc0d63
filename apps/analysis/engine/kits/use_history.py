"""What a region's kits used of each part, month by month, with every asset-hour and every piece in exactly one kit."""

import math

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats, Ints, locate, pair, ratio, sums, take
from apps.methods.demand import History

from ..facts import MAINTENANCE, Events, Fleet, SlipKind
from .lines import Lines
from .listed_parts import PartLists

MONTH = clock.YEAR_HOURS * clock.HOUR // 12
# Older months would weigh next to nothing.
MOST_MONTHS = 120
# A log that names no part leaves them out, where its neighbours' pace would have given this many uses.
UNNAMED_USES = 8


class UseHistory:
    """A kit here is an asset with its own line for a part, or the rest of a unit's assets that use the part.

    So a warehouse or a twin line adds nothing, and a unit that keeps no kit still counts. Kits are in order of `part`,
    then of `unit`, which is a position.
    """

    def __init__(self, events: Events, lines: Lines, end: int, load: Floats) -> None:
        """The months end at `end`. `load` is each holding's load factor for the time ahead."""
        self._events, self._fleet, self._lines = events, events.fleet, lines
        fleet = events.fleet
        months = min(max(math.ceil((end - fleet.period.start) / MONTH), 1), MOST_MONTHS)
        self._edges = end - MONTH * np.arange(months, -1, -1)
        holding, part = self._users()
        self._keys, first, kit = np.unique(self._key(holding, part), True, True)
        self.part, self.unit = part[first], fleet.unit[holding[first]]
        self.asset = np.where(lines.own_kit(holding[first], self.part) >= 0, fleet.asset[holding[first]], 0)

        quiet_from, is_shared = _quiet_from(fleet), self.asset[kit] == 0

        def by_kit(start: Ints, end: Ints) -> Floats:
            whole = self._by_month(start, end)
            if (quiet_from == clock.FAR_AHEAD).all():
                return np.column_stack([sums(kit, column[holding], first.size) for column in whole.T])
            heard = self._by_month(start, quiet_from[fleet.span_holding].clip(start, end))
            months = zip(heard.T, whole.T, strict=True)
            return np.column_stack(
                [sums(kit, np.where(is_shared, a[holding], b[holding]), first.size) for a, b in months]
            )

        exposure = by_kit(fleet.span_start, fleet.span_end)
        in_use = fleet.present[holding] & ~(is_shared & (quiet_from[holding] < end))
        self.yearly_exposure = sums(kit, in_use * load[holding], first.size) * clock.YEAR_HOURS
        occasions, pieces, squares, failures, planned, self.planned_pieces = self._uses(first.size, months)
        logged = by_kit(*_naming_parts(events))
        self.history = History(occasions, pieces, squares, exposure, logged, failures, planned)

    @property
    def hours(self) -> Floats:
        """How long each kit has been observed."""
        exposure = self.history.exposure
        return ratio(exposure.sum(axis=1), exposure.max(axis=1), 0) * MONTH / clock.HOUR

    def _users(self) -> tuple[Ints, Ints]:
        """Every holding with each part that it can use, of those that are kept or used here."""
        lines = self._lines
        parts = np.intersect1d(np.union1d(lines.part, self._events.uses.part), lines.counted_parts)
        return PartLists(self._events).users(parts)

    def _key(self, holding: Ints, part: Ints) -> Ints:
        """Holdings are in order of unit, so a unit's first one can stand for its shared kit."""
        shared = np.searchsorted(self._fleet.unit, self._fleet.unit[holding])
        return pair(part, np.where(self._lines.own_kit(holding, part) >= 0, 2 * holding + 1, 2 * shared))

    def _by_month(self, start: Ints, end: Ints) -> Floats:
        fleet = self._fleet
        through = [
            sums(fleet.span_holding, (np.clip(edge, start, end) - start) * fleet.span_weight, fleet.size)
            for edge in self._edges
        ]
        return np.diff(np.column_stack(through)) / clock.HOUR

    def _uses(self, kits: int, months: int) -> list[Floats]:
        """Records of one asset that start at the same moment are one occasion."""
        events, uses = self._events, self._events.uses
        started = events.started[uses.record]
        kit = locate(self._keys, self._key(uses.holding, uses.part))
        counted = (kit >= 0) & (started >= self._edges[0]) & (started < self._edges[-1])
        job = np.unique(pair(started - self._edges[0], uses.holding), return_inverse=True)[1]
        _keys, first, occasion = np.unique(pair(job, kit)[counted], True, True)
        record, quantity = uses.record[counted], uses.quantity[counted]
        size, failed, planned = (
            sums(occasion, values, first.size)
            for values in (quantity, events.is_failure[record], quantity * (events.kind[record] == MAINTENANCE))
        )
        kit = kit[counted][first]
        cell = kit * months + (started[counted][first] - self._edges[0]) // MONTH
        tables = [sums(cell, values, kits * months).reshape(kits, months) for values in (1, size, size**2)]
        return [*tables, *(sums(kit, values, kits) for values in (failed > 0, planned > 0, planned))]

    def kit_of(self, lines: Lines) -> Ints:
        """Each line's kit, or −1. A warehouse has none: it sees what the kits pass on."""
        shared = locate(np.where(self.asset == 0, pair(self.unit, self.part), -1), pair(lines.unit, lines.part))
        own = locate(pair(self.asset, self.part), pair(lines.asset, lines.part))
        # An asset that has moved has a kit in each unit that held it, and its line serves the last.
        own = np.where(take(self.unit, own, -1) == lines.unit, own, -1)
        return np.where(lines.is_warehouse, -1, np.where(lines.asset > 0, own, shared))


def _quiet_from(fleet: Fleet) -> Ints:
    """Returns when each holding stopped taking from a shared kit, if others of its type went on for years.

    Sold or idle, it will take no more. A unit's last asset of a type always counts, so that its kit keeps a forecast.
    """
    silent = {each.asset_id: each.start for each in fleet.scope.slips.all if each.kind == SlipKind.SILENT_ASSET}
    since = np.array([silent.get(asset, clock.FAR_AHEAD) for asset in fleet.asset.tolist()], np.int64)
    group = pair(fleet.unit, fleet.type)
    has_busy_peer = np.isin(group, group[fleet.present & (since == clock.FAR_AHEAD)])
    return np.where(has_busy_peer, since, clock.FAR_AHEAD)


def _naming_parts(events: Events) -> tuple[Ints, Ints]:
    """The fleet's spans, but empty for a unit whose log never names a part where its neighbours' often do."""
    fleet = events.fleet
    size, unit, start, end = len(fleet.scope.units), fleet.unit[fleet.span_holding], fleet.span_start, fleet.span_end
    whole = sums(unit, end - start, size)
    named = sums(fleet.unit[events.uses.holding], 1, size)
    usual = float(np.median((named / np.maximum(whole, 1))[whole > 0])) if whole.any() else 0.0
    # Where most units are silent the median says nothing, and the busy ones must speak.
    usual = usual or float(np.median((named / np.maximum(whole, 1))[named > 0]) if (named > 0).sum() > 2 else 0)
    return start, np.where(((named == 0) & (usual * whole >= UNNAMED_USES))[unit], start, end)
