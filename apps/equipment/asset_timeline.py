"""What happened to an asset, as far as the person may know."""

from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.paging import Ids
from apps.units import history
from apps.units.models import Change, Role, Unit, User

from .models import Asset, Placement, Reading

RECORDS_SHOWN = 20
CHANGES_SHOWN = 100


class Event(NamedTuple):
    """A record, or else a `title` with its `detail`. `placement` is given where the person may correct it."""

    at: datetime | None
    title: str = ""
    detail: str = ""
    record: Any = None
    placement: Placement | None = None


def newest_first(records: Any) -> Any:
    return records.valid().select_related("component", "plan").order_by("-started", "-pk")


def open_records(asset: Asset) -> list[Any]:
    """Whoever sees an asset sees its unfinished work."""
    records = newest_first(asset.records.filter(is_open=True))
    return list(records.prefetch_related("further_components__component"))


def timeline(asset: Asset, placements: list[Placement], user: User, may_manage: bool) -> tuple[list[Event], bool]:
    """Returns the events, newest first, and whether older records are left out. No transfer or change of state is.

    The person sees the asset's unit, and `may_manage` it or not.
    """
    names, managed, own = (
        {asset.unit_id: asset.unit.name},
        {asset.unit_id} if may_manage else set(),
        asset.records.all(),
    )
    if former := {each.unit_id for each in placements} - {asset.unit_id}:
        units, own = Unit.objects.filter(pk__in=former), own.visible_to(user)
        names.update(units.visible_to(user).values_list("pk", "name"))
        managed.update(units.visible_to(user, Role.OFFICER).values_list("pk", flat=True))
    records = list(
        newest_first(own).prefetch_related("uses__part", "further_components__component")[: RECORDS_SHOWN + 1]
    )
    first, *moves = _placements(asset, placements, names, managed)
    events = [Event(record.started, record=record) for record in records[:RECORDS_SHOWN]] + moves[::-1]
    events.sort(key=lambda event: event.at or clock.now(), reverse=True)
    if asset.in_service_to:
        note = _("assumed") if asset.to_assumed else ""
        events.insert(0, Event(clock.day_start(asset.in_service_to), _("Last day in service"), note))
    return [*events, first], len(records) > RECORDS_SHOWN


def _placements(asset: Asset, placements: list[Placement], names: dict[int, str], managed: set[int]) -> list[Event]:
    events = []
    for previous, placement in zip([None, *placements], placements, strict=False):
        known, at = placement.unit_id in names, placement.since
        where, state = names.get(placement.unit_id, _("another unit")), placement.get_state_display()
        if previous is None:
            if known and asset.in_service_from and not asset.from_assumed:
                at = clock.day_start(asset.in_service_from)
            title, detail = _("Start of history"), f"{where} · {state}" if known else where
        elif previous.unit_id != placement.unit_id and (known or previous.unit_id in names):
            title, detail = _("Transferred"), f"{names.get(previous.unit_id, _('another unit'))} → {where}"
            detail += f" · {state}" if known and previous.state != placement.state else ""
        elif known:
            title, detail = _("State changed"), f"{previous.get_state_display()} → {state}"
        else:
            continue
        editable = {placement.unit_id, asset.unit_id} <= managed
        events.append(Event(at, title, detail, placement=placement if editable else None))
    return events


def change_log(asset: Asset, placements: list[Placement], user: User) -> list[history.HistoryEntry]:
    """The asset's own changes, with those of its placements and the corrections of its readings."""
    placement, reading = Placement._meta.label_lower, Reading._meta.label_lower
    about = (
        Q(model=Asset._meta.label_lower, object_id=asset.pk)
        | Q(model=placement, object_id__in=Ids(each.pk for each in placements))
        | Q(model=reading, object_id__in=Ids(asset.readings.values_list("pk", flat=True)), action=Change.Action.CHANGED)
        | Q(model__in=[placement, reading], action=Change.Action.REMOVED, before__asset_id=asset.pk)
    )
    found = Change.objects.filter(about, unit__in=Unit.objects.visible_to(user)).order_by("-pk")
    return history.entries(found[:CHANGES_SHOWN], user, [asset, asset.unit, asset.type])
