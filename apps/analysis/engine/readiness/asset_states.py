"""The state of every asset at the period's end: the rows behind the tally's head counts."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
from django.db.models import Q, TextChoices
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.core import clock
from apps.core.arrays import Floats
from apps.equipment.models import EquipmentType, Placement, State
from apps.failures.models import Record
from apps.units.models import Unit

from ..facts import MAINTENANCE, Events
from .tally import Tally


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


def asset_states_of(events: Events, rows: Floats) -> list[AssetState]:
    """Worst state first; then the longest out of action, or in the order of units and numbers."""
    fleet = events.fleet
    scope, end = fleet.scope, clock.moment_at(fleet.period.end)
    placements = Placement.objects.filter(Q(since=None) | Q(since__lt=end), asset__in=scope.asset_ids)
    # Placements come in order of time, so each asset keeps its last.
    fields = ("asset", "state", "since", "asset__number", "asset__plate", "asset__sort_key")
    placed = {asset: rest for asset, *rest in placements.values_list(*fields)}
    stops = _stops(events)
    behind = Record.objects.known_in(scope.unit.pk).select_related("component", "plan")
    records = behind.filter(pk__in=[record_id for _state, _started, record_id in stops.values()]).in_bulk()
    hidden = Tally.of(rows).hides_repairs
    edges = np.searchsorted(fleet.unit, np.arange(len(scope.units) + 1))
    hidden_in = [Tally.of(own).hides_repairs for own in np.split(rows, edges[1:-1])]
    ordered = []
    for holding in np.flatnonzero(fleet.present | fleet.laid_up).tolist():
        asset, position = int(fleet.asset[holding]), int(fleet.unit[holding])
        placed_as, since, number, plate, sort_key = placed[asset]
        state, started, record = Condition(placed_as), 0, None
        if placed_as != State.LAID_UP and asset in stops:
            state, started, record_id = stops[asset]
            since, record = clock.moment_at(started), records.get(record_id)
        elif placed_as != State.LAID_UP and hidden:
            state, since = Condition.UNKNOWN, None
        kind, unconfirmed = scope.types[int(fleet.type[holding])], state in READY and hidden_in[position]
        standing = AssetState(asset, number, plate, kind, scope.units[position], state, since, record, unconfirmed)
        ordered.append(((_RANK[state], started, position, sort_key), standing))
    return [standing for _order, standing in sorted(ordered, key=lambda pair: pair[0])]


def _stops(events: Events) -> dict[int, tuple[Condition, int, int]]:
    """By asset: its condition, and the start and id of the earliest record that puts it there."""
    end = events.fleet.period.end
    unfinished = events.ended >= end
    stops: dict[int, tuple[Condition, int, int]] = {}
    for state, chosen in (
        (Condition.AWAITING_PARTS, events.is_failure & (events.waited_until >= end)),
        (Condition.UNDER_REPAIR, events.is_failure & unfinished),
        (Condition.SERVICING, (events.kind == MAINTENANCE) & unfinished),
    ):
        found = zip(*(column[chosen].tolist() for column in (events.started, events.id, events.asset)), strict=True)
        for started, record_id, asset in sorted(found):
            stops.setdefault(asset, (state, started, record_id))
    return stops
