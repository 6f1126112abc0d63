"""What each unit was required to have, and had, at every moment. A *cell* is one category in one unit."""

from collections import defaultdict
from typing import Any

import numpy as np

from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints, Union, expand, on_timeline
from apps.equipment import requirements
from apps.equipment.models import Requirement
from apps.equipment.requirements import Category
from apps.methods import turnout
from apps.methods.turnout import Stretches

from ..facts import DEFECT, Events, outside_gaps
from .loans import loans_of


class Timeline:
    def __init__(self, events: Events) -> None:
        self._events, self._scope, self._period = events, events.fleet.scope, events.fleet.period
        self.category_of = {pk: requirements.category_of(kind) for pk, kind in self._scope.types.items()}
        # A cell is numbered by its unit's position and its category.
        self.cells: dict[tuple[int, Category], int] = {}
        self.loans = loans_of(self._scope)
        end = self._period.end
        self._stays = [stay for stay in self._scope.stays if stay.start < end]
        held = [(stay.unit, stay.type) for stay in self._stays]
        # This finds the cell from the unit's position and the type.
        self.cell_of = {key: self._cell(key[0], self.category_of[key[1]]) for key in dict.fromkeys(held)}
        self._stay_cells = [self.cell_of[key] for key in held]
        self._required, self._count, self._is_default = self._requirements()
        self.unit = np.array([position for position, _category in self.cells], np.int64)
        self._observed = self._observed_time()
        stops = events.kind != DEFECT
        self.short = self._short(Stretches(events.asset[stops], events.started[stops], events.ended[stops]))

    def _cell(self, position: int, category: Category) -> int:
        return self.cells.setdefault((position, category), len(self.cells))

    def _owned(self) -> Stretches:
        """Returns the stretches in which a unit owned an asset of the category, here in any state or lent away."""
        position, loans_of_asset = self._scope.position, defaultdict(list)
        for loan in self.loans:
            loans_of_asset[loan.asset_id].append(loan)
        here = [
            (cell, stay.start, stay.end)
            for stay, cell in zip(self._stays, self._stay_cells, strict=True)
            if stay.asset not in loans_of_asset
            or not any(loan.start <= stay.start < loan.end for loan in loans_of_asset[stay.asset])
        ]
        away = [
            (self._cell(position[loan.lender_id], loan.category), loan.start, loan.end)
            for loan in self.loans
            if loan.lender_id in position
        ]
        return turnout.where_positive(_stretches(here + away))

    def _requirements(self) -> tuple[Stretches, Ints, Flags]:
        """The default holds until a unit's first requirement for the category, and each of those until the next."""
        owned, steps = self._owned(), defaultdict(list)
        stored = self._scope.within(Requirement.objects.all()).select_related("type")
        for each in sorted(stored, key=requirements.in_order):
            if (position := self._scope.position.get(each.unit_id)) is not None:
                since = clock.seconds(clock.day_start(each.since)) if each.since else clock.LONG_AGO
                steps[self._cell(position, requirements.subject_of(each))].append((since, each.required))
        first_set, rows, counts = np.full(len(self.cells), clock.FAR_AHEAD), [], []
        for cell, own in steps.items():
            first_set[cell] = own[0][0]
            for (start, count), (end, _next) in zip(own, [*own[1:], (clock.FAR_AHEAD, 0)], strict=True):
                rows.append((cell, start, end))
                counts.append(count)
        until = first_set[owned.group]
        default = Stretches(owned.group, np.minimum(owned.start, until), np.minimum(owned.end, until))
        required = np.array([1] * owned.group.size + counts, np.int64)
        return turnout.joined(default, _stretches(rows)), required, first_set >= self._period.end

    def _observed_time(self) -> Stretches:
        """Returns each unit's observed stretches: the period, from its first asset on, while its log was kept."""
        scope, period, opened = self._scope, self._period, dict[int, int]()
        for stay in self._stays:
            opened[stay.unit] = min(stay.start, opened.get(stay.unit, stay.start))
        gaps, start, end = self._events.fleet.slips.unobserved, period.start, period.end
        return _stretches(
            [
                (position, *logged)
                for position, first in sorted(opened.items())
                for logged in outside_gaps(
                    max(first, start, scope.logged_from[position]),
                    end,
                    gaps.get(scope.units[position].pk, []),
                )
            ]
        )

    def _short(self, stops: Stretches) -> Stretches:
        """`stops` are the failures and maintenance, by asset."""
        stays = zip(self._stays, self._stay_cells, strict=True)
        rows = [(x.asset, cell, x.start, x.end) for x, cell in stays if not x.laid_up]
        asset, cell, start, end = np.array(rows, np.int64).reshape(-1, 4).T
        out = turnout.where_positive(stops)
        low = np.searchsorted(on_timeline(out.group, out.end), on_timeline(asset, start), side="right")
        high = np.searchsorted(on_timeline(out.group, out.start), on_timeline(asset, end))
        stay, stop = expand(low, high)
        stopped = Stretches(cell[stay], np.maximum(out.start[stop], start[stay]), np.minimum(out.end[stop], end[stay]))
        return turnout.short(self._required, self._count, Stretches(cell, start, end), stopped)

    def required_at_end(self) -> tuple[list[int], list[bool]]:
        """Returns how many assets each cell requires at the period's end, and whether that is the default."""
        now, counts = self._at_end(self._required), np.zeros(len(self.cells), np.int64)
        counts[self._required.group[now]] = self._count[now]
        return counts.tolist(), self._is_default.tolist()

    def _at_end(self, stretches: Stretches) -> Flags:
        return (stretches.start < self._period.end) & (stretches.end >= self._period.end)

    def short_since(self) -> tuple[dict[int, int], dict[int, int]]:
        """Returns when the shortages that last to the period's end began, by cell and by unit position."""
        short = self.short
        if self._beginnings(self._of_units(short), before=self._period.start + 1):
            # Outages that ended before the period may have been part of it.
            end = self._period.end
            log = self._scope.log(clock.LONG_AGO, end).touching(clock.LONG_AGO, end)
            log = self._events.fleet.slips.without_doubtful_ends(log)
            ended = np.where(log["is_open"], clock.FAR_AHEAD, np.maximum(log["restored"], log["started"]))
            short = self._short(Stretches(*(x[log["kind"] != DEFECT] for x in (log["asset"], log["started"], ended))))
        return self._beginnings(short), self._beginnings(self._of_units(short))

    def _beginnings(self, short: Stretches, before: int = clock.FAR_AHEAD) -> dict[int, int]:
        chosen = self._at_end(short) & (short.start < before)
        return dict(zip(short.group[chosen].tolist(), short.start[chosen].tolist(), strict=True))

    def _of_units(self, of_cells: Stretches) -> Stretches:
        return turnout.where_positive(of_cells._replace(group=self.unit[of_cells.group]))

    def hours(self) -> tuple[Floats, Floats]:
        """Observed hours with something required, and those short: a row for each cell, and for each position."""
        required = Stretches(*(column[self._count > 0] for column in self._required))
        positions = np.arange(len(self._scope.units))
        return (
            np.column_stack([self._observed_in(x, self.unit) for x in (required, self.short)]),
            np.column_stack([self._observed_in(self._of_units(x), positions) for x in (required, self.short)]),
        )

    def _observed_in(self, stretches: Stretches, unit_of_group: Ints) -> Floats:
        union = Union(on_timeline(stretches.group, stretches.start), on_timeline(stretches.group, stretches.end))
        spans = self._observed
        group, span = expand(*(np.searchsorted(spans.group, unit_of_group + step) for step in (0, 1)))
        hours = union.hours_within(on_timeline(group, spans.start[span]), on_timeline(group, spans.end[span]))
        return np.bincount(group, hours, unit_of_group.size).astype(np.float64)


def _stretches(rows: list[Any]) -> Stretches:
    return Stretches(*np.array(rows, np.int64).reshape(-1, 3).T)
