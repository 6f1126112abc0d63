"""What looks wrong about a record but may be right. A doubt is put to the person once, and never blocks."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.core import clock, formats
from apps.equipment import meters
from apps.equipment.models import Asset, State
from apps.equipment.placements import holder_at
from apps.units.tree import Tree

from .models import Kind, Record

METERS = ("odometer_km", "engine_hours")


def open_failures(asset: Asset) -> QuerySet[Record]:
    return asset.records.valid().filter(kind=Kind.FAILURE, is_open=True).select_related("component")


def about(record: Record, changed: set[str]) -> dict[str, str]:
    """Each doubt under a key that changes when its cause does."""
    found = {}
    if record._state.adding and record.kind == Kind.FAILURE:
        for other in open_failures(record.asset):
            said = _("This asset already has an open failure, since %(moment)s.")
            found[f"open-{other.pk}"] = said % {"moment": formats.moment(other.started)}
    if changed & {"started", *METERS}:
        values = {name: getattr(record, name) for name in METERS}
        for name, said in meters.warnings(record.asset, record.started, values, ignore_record=record.pk).items():
            found[f"{name}-{values[name]}"] = said
    if "started" in changed and _unobserved(record):
        found[f"unobserved-{clock.seconds(record.started)}"] = _(
            "At that time the asset was out of service or laid up, or the log had not started, so this record will "
            "not count in any figure."
        )
    return found


def _unobserved(record: Record) -> bool:
    asset, day = record.asset, clock.day_of(record.started)
    placement = holder_at(list(asset.placements.all()), record.started)
    log_start = Tree(type(placement.unit).objects.above(placement.unit_id)).setting(placement.unit_id, "log_start")
    too_early = any(start and day < start for start in (asset.in_service_from, log_start))
    return too_early or day > (asset.in_service_to or day) or placement.state == State.LAID_UP
