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


def records_of(asset: Asset, user: User) -> Any:
    records = asset.records.all().visible_to(user).valid()
    records = records.select_related("component", "plan")
    return records.prefetch_related("uses__part", "further_components__component").order_by("-started", "-pk")


def timeline(asset: Asset, user: User) -> tuple[list[Event], bool]:
    """Newest first, and whether older records are left out. Transfers and changes of state are all there."""
    records = list(records_of(asset, user)[: RECORDS_SHOWN + 1])
    first, *moves = _placements(asset, user)
    events = [Event(record.started, record=record) for record in records[:RECORDS_SHOWN]] + moves[::-1]
    events.sort(key=lambda event: event.at or clock.now(), reverse=True)
    if asset.in_service_to:
        note = _("assumed") if asset.to_assumed else ""
        events.insert(0, Event(clock.day_start(asset.in_service_to), _("Last day in service"), note))
    return [*events, first], len(records) > RECORDS_SHOWN


def _placements(asset: Asset, user: User) -> list[Event]:
    placements = list(asset.placements.all())
    units = Unit.objects.filter(pk__in={each.unit_id for each in placements})
    names = dict(units.visible_to(user).values_list("pk", "name"))
    managed = set(units.visible_to(user, Role.OFFICER).values_list("pk", flat=True))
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


def change_log(asset: Asset, user: User) -> list[history.HistoryEntry]:
    """The asset's own changes, with those of its placements and the corrections of its readings."""
    placement, reading = Placement._meta.label_lower, Reading._meta.label_lower
    about = (
        Q(model=Asset._meta.label_lower, object_id=asset.pk)
        | Q(model=placement, object_id__in=Ids(asset.placements.values_list("pk", flat=True)))
        | Q(model=reading, object_id__in=Ids(asset.readings.values_list("pk", flat=True)), action=Change.Action.CHANGED)
        | Q(model__in=[placement, reading], action=Change.Action.REMOVED, before__asset_id=asset.pk)
    )
    found = Change.objects.filter(about, unit__in=Unit.objects.visible_to(user)).order_by("-pk")
    return history.entries(found[:CHANGES_SHOWN], user)
