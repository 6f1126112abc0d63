from datetime import datetime
from typing import Annotated, Any, Literal

from django.core.exceptions import ValidationError
from django.db import transaction
from ninja import Query, Router, Schema, Status
from pydantic import Field

from apps.equipment import meters
from apps.equipment.forms.readings import ReadingForm, TakenField
from apps.equipment.models import Asset, Reading
from apps.units import changes
from apps.units.access import Request, fetch
from apps.units.models import Role

from ..doubts import Doubts, of_reading
from ..errors import Cause, refuse_doubts
from ..inputs import ISO_TIME, Accepted, Id, Input, Meter, moment_as
from ..paging import InUnit, Page, page

router = Router(tags=["Readings"])

NewMeter = Annotated[
    Literal["", "odometer_km", "engine_hours", "both"],
    Field(description="The meters whose value here is the first of a new one."),
]


class ReadingOut(Schema):
    id: int
    asset_id: int
    taken: datetime
    odometer_km: float | None
    engine_hours: float | None
    meter_replaced: NewMeter
    doubts: Doubts = None


class ReadingIn(Input):
    asset_id: Id
    taken: Annotated[datetime, moment_as(TakenField()), ISO_TIME]
    odometer_km: Meter | None = None
    engine_hours: Meter | None = None
    meter_replaced: NewMeter = ""
    accept_doubts: Accepted = []


class ReadingFilters(InUnit):
    asset_id: Id | None = None


@router.get("/readings", response=Page[ReadingOut])
def list_readings(request: Request, asked: Query[ReadingFilters]) -> Any:
    return page(request, Reading.objects.all(), asked, asset=asked.asset_id)


@router.post("/readings", response={201: ReadingOut, 200: ReadingOut})
def create_reading(request: Request, given: ReadingIn) -> Any:
    """An asset has one reading for a moment, so the same one again is answered with 200 and needs no key."""
    asset = fetch(Asset.objects.all(), request.user, given.asset_id, Role.TECHNICIAN)
    values = {meter: getattr(given, meter) for meter in meters.METERS}
    reading = Reading(asset=asset, taken=given.taken, meter_replaced=given.meter_replaced, **values)
    if problems := changes.problems(reading):
        raise ValidationError(dict(problems))
    with transaction.atomic():
        changes.locked(asset)
        if twin := asset.readings.filter(taken=given.taken).first():
            if changes.snapshot(twin) != changes.snapshot(reading):
                raise ValidationError({"taken": ReadingForm.duplicate[1]})
            return Status(200, _with_doubts(twin))
        held = meters.held_by_api(asset, given.taken, values).difference(reading.new_meters)
        found = meters.warnings(asset, given.taken, values, replaced=reading.new_meters) if held else {}
        doubts = [
            Cause(field=name, code=f"{name}-{values[name]}", message=said)
            for name, said in found.items()
            if name in held
        ]
        refuse_doubts(doubts, given.accept_doubts)
        return Status(201, _with_doubts(changes.save(reading, request.user)))


def _with_doubts(reading: Any) -> Any:
    reading.doubts = of_reading(reading)
    return reading
