"""The state of every asset at the period's end: the rows behind the tally's head counts."""

from collections.abc import Collection, Iterator
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Q, QuerySet, TextChoices
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.core import clock, prepared
from apps.core.arrays import Flags, Floats, Ints, locate
from apps.core.paging import Ids
from apps.core.sql import Epoch
from apps.equipment.models import EquipmentType, Placement
from apps.failures.models import Record
from apps.units.models import Unit

from ..facts import MAINTENANCE, Events
from .tallies import Tallies
from .tally import Tally, hide_repairs


class Condition(TextChoices):
    """Worst first. An asset with several open records is in the worst of their conditions."""

    AWAITING_PARTS = "awaiting_parts", _("Awaiting parts")
    UNDER_REPAIR = "under_repair", _("Under repair")
    SERVICING = "servicing", _("In planned maintenance")
    UNKNOWN = "unknown", pgettext_lazy("state of an asset", "Unknown")
    ON_DUTY = "on_duty", _("On duty")
    RESERVE = "reserve", _("In reserve")
    LAID_UP = "laid_up", _("Laid up")


READY = frozenset({Condition.ON_DUTY, Condition.RESERVE})
DOWN = frozenset({Condition.AWAITING_PARTS, Condition.UNDER_REPAIR})
NOT_READY = DOWN | {Condition.SERVICING}
_RANK = {condition: rank for rank, condition in enumerate(Condition)}


class AssetState(NamedTuple):
    """`since` is when the record started, or else when the asset was placed, if that is known."""

    asset_id: int
    number: str
    plate: str
    type: EquipmentType
    unit: Unit
    state: Condition
    since: datetime | None
    # None also where the record belongs to a unit outside the analysis.
    record: Record | None
    # Counted as ready, though its own unit's log never says when a repair ended.
    unconfirmed: bool

    @property
    def cause(self) -> str:
        if self.record is None:
            return ""
        named = self.record.component or self.record.plan
        return ": ".join(filter(None, [named.name if named else "", self.record.description]))


def _placements(assets: Any, before: Any) -> QuerySet[Any, Any]:
    fields: tuple[Any, ...] = ("asset", "state", Epoch("since"), "asset__number", "asset__plate", "asset__sort_key")
    return Placement.objects.filter(Q(since=None) | Q(since__lt=before), asset__in=assets).values_list(*fields)


class AssetStates(Tallies):
    """The holdings' tallies with each one's state. Objects are made only for those that are `listed`."""

    COLUMNS = (*Tallies.COLUMNS, "logged_state", "since", "record", "place", "number", "plate")

    def __init__(self, events: Events, rows: Floats) -> None:
        super().__init__(fleet := events.fleet, rows)
        end = clock.moment_at(fleet.period.end)
        # Placements come in order of time, so each asset keeps its last.
        placed = {row[0]: row for row in prepared.rows(_placements, np.unique(fleet.asset).tolist(), end)}
        found = [placed.get(asset) or (asset, Condition.UNKNOWN, None, "", "", "") for asset in fleet.asset.tolist()]
        # A position in Condition, whether or not the log can be believed; −1 for a holding that has gone.
        self.logged_state = np.where(fleet.present | fleet.laid_up, np.array([_RANK[x[1]] for x in found], int), -1)
        self.since = np.array([clock.LONG_AGO if row[2] is None else row[2] for row in found], np.int64)
        self.number, self.plate = (np.array([row[field] for row in found], object) for field in (3, 4))
        # The order of the inventory numbers.
        self.place = np.argsort(sorted(range(fleet.size), key=lambda holding: found[holding][5]))
        self.record = np.zeros(fleet.size, np.int64)
        for state, stops in _stops(events):
            stop = np.where(fleet.present & (self.record == 0), locate(events.asset[stops], fleet.asset), -1)
            stopped, record = stop >= 0, stops[stop[stop >= 0]]
            self.logged_state[stopped] = _RANK[state]
            self.since[stopped], self.record[stopped] = events.started[record], events.id[record]

    @cached_property
    def state(self) -> Ints:
        hidden = _among(self.logged_state, READY) & Tally.of(self.rows).hides_repairs
        return np.where(hidden, _RANK[Condition.UNKNOWN], self.logged_state)

    def are(self, conditions: Collection[Condition]) -> Flags:
        return _among(self.state, conditions)

    @cached_property
    def unconfirmed(self) -> Flags:
        """Flags the assets that count as ready in a unit whose log hides its repairs."""
        return self.are(READY) & hide_repairs(self.rows, self.unit, len(self.scope.units))[self.unit]

    @cached_property
    def worst_first(self) -> Ints:
        """Orders the assets by state, worst first, then by the longest out of action, then by unit and number."""
        order = np.lexsort((self.place, self.unit, self.since * (self.record > 0), self.state))
        return order[self.state[order] >= 0]

    @property
    def listed_types(self) -> list[EquipmentType]:
        """Returns the types of the assets that have a state, sorted by name."""
        found = (self.types[kind] for kind in np.unique(self.type[self.state >= 0]).tolist())
        return sorted(found, key=lambda kind: kind.sort_key)

    def listed(self, holdings: Ints) -> list[AssetState]:
        ids, records = self.record[holdings], {}
        if ids.any():
            known = Record.objects.known_in(self.scope.unit.pk).select_related("component", "plan")
            records = known.filter(pk__in=Ids(ids[ids > 0].tolist())).in_bulk()
        since = np.where(self.are([Condition.UNKNOWN]), clock.LONG_AGO, self.since)
        moments = {at: clock.moment_at(at) for at in np.unique(since[holdings]).tolist() if at > clock.LONG_AGO}
        columns = (self.asset, self.number, self.plate, self.type, self.unit, self.state, since, self.record)
        types, units, conditions = self.types, self.scope.units, list(Condition)
        return [
            AssetState(
                asset,
                number,
                plate,
                types[kind],
                units[unit],
                conditions[state],
                moments.get(at),
                records.get(pk),
                doubt,
            )
            for asset, number, plate, kind, unit, state, at, pk, doubt in zip(
                *(column[holdings].tolist() for column in (*columns, self.unconfirmed)), strict=True
            )
        ]


def asset_states_of(events: Events, rows: Floats) -> list[AssetState]:
    states = AssetStates(events, rows)
    return states.listed(states.worst_first)


def _among(ranks: Ints, conditions: Collection[Condition]) -> Flags:
    # The last entry is for rank −1.
    return np.array([*(each in conditions for each in Condition), False])[ranks]


def _stops(events: Events) -> Iterator[tuple[Condition, Ints]]:
    """Worst first: a condition, and the records that put assets in it, the earliest first."""
    end = events.fleet.period.end
    unfinished = events.ended >= end
    for state, chosen in (
        (Condition.AWAITING_PARTS, events.is_failure & (events.waited_until >= end)),
        (Condition.UNDER_REPAIR, events.is_failure & unfinished),
        (Condition.SERVICING, (events.kind == MAINTENANCE) & unfinished),
    ):
        yield state, np.flatnonzero(chosen)[np.lexsort((events.id[chosen], events.started[chosen]))]
