"""A few slips for "Check the log" to find, made in the region's clean log."""

from datetime import timedelta
from decimal import Decimal

from apps.equipment.models import Part
from apps.failures.models import Kind, PartUse, Record
from apps.units import changes
from apps.units.models import Unit

from . import stories


def plant() -> None:
    recent = Record.objects.latest("started").started - timedelta(days=900)
    failures = Record.objects.filter(kind=Kind.FAILURE, is_open=False, started__gt=recent).order_by("started", "pk")
    of_vehicles = failures.filter(odometer_km__gt=1000, uses__quantity=1)

    mistyped = of_vehicles.filter(unit__code=stories.EXTRA_DIGIT)[1]
    Record.objects.filter(pk=mistyped.pk).update(odometer_km=10 * (mistyped.odometer_km or 0))

    misplaced = of_vehicles.filter(unit__code=stories.METER_AS_QUANTITY)[0]
    PartUse.objects.filter(record=misplaced).update(quantity=Decimal(round(misplaced.odometer_km or 0)))

    candidates = of_vehicles.filter(unit__code=stories.NEVER_CLOSED)
    forgotten = max(candidates, key=lambda each: failures.filter(asset=each.asset_id, started__gt=each.started).count())
    Record.objects.filter(pk=forgotten.pk).update(is_open=True, restored=None)

    use = PartUse.objects.filter(record__in=of_vehicles.filter(unit__code=stories.SECOND_NAME)).earliest("pk")
    first, *rest = use.part.name.split()
    twin = Part(name=" ".join([*rest, first.lower()]), unit=Unit.objects.get(code=stories.SECOND_NAME))
    use.part = changes.save(twin, None)
    use.save()
