"""The day's work in the demo: a station that cannot turn out, shift checks, and a request for a part."""

from datetime import timedelta

from apps.checks import bulk as checks
from apps.checks.models import Checklist
from apps.core import clock
from apps.equipment.models import Asset, EquipmentType, State
from apps.equipment.requirements import Category, set_required
from apps.failures.models import PartUse
from apps.part_requests.asking import ask
from apps.units import changes
from apps.units.models import Unit

from . import catalogue, stories


def create() -> None:
    short = Unit.objects.get(code=stories.CANNOT_TURN_OUT)
    set_required(short, Category.named(catalogue.OLD_TANKER.category), stories.TANKERS_REQUIRED, None)
    _check(short)
    lacking = PartUse.objects.get(record__unit__code=stories.LONG_REPAIR.unit, short__gt=0)
    ask(lacking.record, lacking.part, lacking.short, None, anyway=True)


def _check(unchecked: Unit) -> None:
    """Its detachment has checked daily for a fortnight, and only this station has not done so today."""
    sensors = EquipmentType.objects.get(name=catalogue.SENSOR.name)
    changes.save(Checklist(unit=Unit.objects.get(code=stories.REGION), type=sensors, left_out=True), None)
    mornings = [clock.day_start(clock.today() - timedelta(days=days)) + timedelta(hours=8) for days in range(1, 15)]
    for station in Unit.objects.filter(parent=unchecked.parent_id):
        held = Asset.objects.filter(unit=station, in_service_to=None).exclude(state=State.LAID_UP)
        ready = list(held.exclude(records__is_open=True).select_related("type"))
        today = [] if station == unchecked else [min(mornings[0] + timedelta(days=1), clock.now())]
        checks.store(station, dict.fromkeys([*mornings, *today], ready))
