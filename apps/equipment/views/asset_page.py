"""One asset: its state, open repairs, meters and history."""

from django.http import HttpResponse
from django.shortcuts import render

from apps.units.access import Request, fetch, unit_context

from .. import asset_status, asset_timeline, meters
from ..models import Asset, Reading


def asset(request: Request, asset_id: int) -> HttpResponse:
    user = request.user
    found = fetch(Asset.objects.select_related("type", "unit"), user, asset_id)
    placements, open_records = list(found.placements.all()), asset_timeline.open_records(found)
    status = found.state
    if open_records or found.is_written_off:
        status = asset_status.with_status(Asset.objects.filter(pk=found.pk)).get().status
    context = unit_context(user, found.unit)
    events, has_older = asset_timeline.timeline(found, placements, user, context["may_manage"])
    context |= {
        "asset": found,
        "top": [*context["ancestors"], found.unit][0],
        "status": asset_status.LABELS[status],
        "tone": asset_status.tone(status),
        "status_is_derived": status not in (found.state, asset_status.WRITTEN_OFF),
        "open_records": open_records,
        "has_moved": len(placements) > 1,
        "meters": [
            (Reading._meta.get_field(meter).verbose_name, last.value, meters.when(last.at))  # type: ignore[union-attr]
            for meter, last in meters.last_values(found).items()
        ],
        "events": events,
        "has_older": has_older,
        "kits": found.kits.filter(unit=found.unit),
        "changes": asset_timeline.change_log(found, placements, user),
        "changes_limit": asset_timeline.CHANGES_SHOWN,
    }
    return render(request, "equipment/asset.html", context)
