from datetime import datetime, time
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Case, QuerySet, When
from django.utils import timezone
from django.utils.translation import gettext as _
from ninja import Query, Router, Schema
from pydantic import Field

from apps.equipment import meters
from apps.equipment.models import Asset, Part, Placement
from apps.failures import doubts, logbook
from apps.failures.models import DESCRIPTION_LIMIT, FailureCause, Kind, Record
from apps.failures.record_fields import DETAILS
from apps.spares.models import uncountable
from apps.units import changes
from apps.units.access import Request, fetch
from apps.units.models import Role, User

from ..doubts import Doubts, of_record
from ..errors import Cause, Refusal, refuse_doubts
from ..idempotency import Key, once
from ..inputs import Accepted, Id, Input, Line, Meter, Moment, Prose
from ..paging import InUnit, Page, page

router = Router(tags=["Records"])
DOUBTED_FIELDS = {"open": "asset_id", "unobserved": "started"}


class UseOut(Schema):
    part_id: int
    quantity: float
    taken: float = Field(description="What left the kit.")
    short: float = Field(description="What the kit could not give.")


class RecordOut(Schema):
    id: int
    asset_id: int
    unit_id: int = Field(description="The unit that held the asset when the record started.")
    number: str
    kind: Kind
    component_id: int | None
    component_ids: list[int] = Field(description="Every component that it names, `component_id` first.")
    plan_id: int | None
    started: datetime
    parts_arrived: datetime | None
    restored: datetime | None
    hours: float | None = Field(description="How long it took; null while open, or if unknown.")
    is_open: bool
    awaiting_parts: bool
    odometer_km: float | None
    engine_hours: float | None
    description: str
    cause: FailureCause = Field(description="Accidents and combat damage enter no rate. Maintenance has `wear`.")
    voided: bool = Field(description="A voided record counts in no figure.")
    parts: list[UseOut] = Field(validation_alias="uses")
    doubts: Doubts = None


class UseIn(Input):
    part_id: Id
    quantity: Decimal = Field(
        ge=Decimal("0.001"),
        le=10**8,
        decimal_places=3,
        strict=False,
        description="A number, or its digits as a string.",
    )


class Repair(Input):
    component_id: Id | None = None
    parts_arrived: Moment | None = None
    description: Prose | None = Field(None, max_length=DESCRIPTION_LIMIT)
    cause: FailureCause | None = Field(None, strict=False, description="Of a failure or defect; `wear` by default.")
    parts: list[UseIn] | None = Field(None, max_length=200, description="All that it used, not only the added ones.")
    from_stock: bool = Field(True, description="False if the added parts did not come from the kit.")


class RecordIn(Repair):
    asset_id: Id
    kind: Kind = Field(Kind.FAILURE, strict=False)
    started: Moment
    restored: Moment | None = None
    is_open: bool | None = Field(None, description="By default, open unless `restored` is given.")
    awaiting_parts: bool = False
    plan_id: Id | None = Field(None, description="For maintenance only.")
    number: Line = ""
    odometer_km: Meter | None = None
    engine_hours: Meter | None = None
    accept_doubts: Accepted = []


class Closing(Repair):
    """What is left out stays as it is."""

    restored: Moment
    take_missing: bool = Field(True, description="Take from the kit what it was short of, if it has it now.")


class RecordFilters(InUnit):
    asset_id: Id | None = None
    kind: Kind | None = None
    cause: FailureCause | None = None
    is_open: bool | None = None
    voided: bool = Field(False, description="True lists the voided records instead.")
    started_from: Moment | None = None
    started_before: Moment | None = None


@router.get("/records", response=Page[RecordOut])
def list_records(request: Request, asked: Query[RecordFilters]) -> Any:
    filters = asked.model_dump(include={"asset_id", "kind", "cause", "is_open", "voided"})
    filters |= {"started__gte": asked.started_from, "started__lt": asked.started_before}
    # Who sees a record is slow to work out, and only assets that were once in the person's units can pass. As a CASE
    # this quick test comes first, and rows are still read in the order of their ids.
    placed = Placement.objects.visible_to(request.user).values("asset")
    rows = Record.objects.filter(Case(When(asset__in=placed, then=True), default=False))
    return page(request, rows.prefetch_related("uses", "further_components"), asked, **filters)


@router.get("/records/{int:record_id}", response=RecordOut)
def get_record(request: Request, record_id: int) -> Any:
    return fetch(Record.objects.all(), request.user, record_id)


@router.post("/records", response={201: RecordOut})
def create_record(request: Request, given: RecordIn, key: Key) -> Any:
    """Log a failure, defect or maintenance. Its parts leave the kit."""
    asset = fetch(Asset.objects.all(), request.user, given.asset_id, Role.TECHNICIAN)
    return once(request, key, 201, lambda: _answer(_create(changes.locked(asset), given, request.user)))


@router.post("/records/{int:record_id}/close", response=RecordOut)
def close_record(request: Request, record_id: int, given: Closing, key: Key) -> Any:
    record = fetch(Record.objects.all(), request.user, record_id, Role.TECHNICIAN)
    return once(request, key, 200, lambda: _answer(_close(record, given, request.user)))


def _answer(record: Record) -> RecordOut:
    record.doubts = of_record(record)  # type: ignore[attr-defined]
    return RecordOut.from_orm(record)


def _create(asset: Asset, given: RecordIn, user: User) -> Record:
    plain = ("kind", "started", "restored", "awaiting_parts", "number")
    record = Record(asset=asset, **{name: getattr(given, name) for name in plain})
    record.is_open = given.restored is None if given.is_open is None else given.is_open
    # One day with no times is an unknown duration, not none.
    record.untimed = given.started == given.restored and timezone.localtime(given.started).time() == time.min
    if given.awaiting_parts and (given.parts_arrived or not record.is_open):
        raise ValidationError({"awaiting_parts": _("Only an open record whose parts have not arrived can await them.")})
    if given.plan_id:
        if given.kind != Kind.MAINTENANCE:
            raise ValidationError({"plan_id": _("Only maintenance can have a plan.")})
        record.plan = _chosen(asset.type.plans.visible_to(user).filter(retired=False), given.plan_id, "plan_id")
    _describe(record, given)
    parts = _parts(given, user)
    found = doubts.about(record, {"started"})
    noted = {name: getattr(record, name) for name in meters.METERS}
    for name in noted.keys() - meters.held_by_api(asset, record.started, noted):
        found.pop(f"{name}-{noted[name]}", None)
    # Saved first, so that errors come before doubts; a refusal rolls it back.
    logbook.save(record, user, parts, given.from_stock)
    refuse_doubts([_doubt(code, said) for code, said in found.items()], given.accept_doubts)
    return record


def _close(record: Record, given: Closing, user: User) -> Record:
    changes.locked(record.asset)
    record = changes.locked(record)
    if record.voided or not record.is_open:
        raise Refusal(409, "not_open", _("This record is already closed or voided."))
    record.is_open, record.restored = False, given.restored
    record.untimed = record.started == given.restored and timezone.localtime(record.started).time() == time.min
    _describe(record, given)
    logbook.save(record, user, _parts(given, user), given.from_stock)
    if given.take_missing:
        logbook.take_missing(record, user)
    return record


def _doubt(code: str, said: str) -> Cause:
    subject = code.split("-")[0]
    return Cause(field=DOUBTED_FIELDS.get(subject, subject), code=code, message=said)


def _chosen(choices: QuerySet[Any], pk: int, field: str) -> Any:
    if (found := choices.filter(pk=pk).first()) is None:
        raise ValidationError({field: _("This id is not among those that can be chosen here.")})
    return found


def _describe(record: Record, given: Repair) -> None:
    if given.component_id:
        record.component = _chosen(record.asset.type.components.all(), given.component_id, "component_id")
    for name in DETAILS:
        if (value := getattr(given, name, None)) is not None:
            setattr(record, name, value)
    record.parts_arrived = given.parts_arrived or record.parts_arrived


def _parts(given: Repair, user: User) -> logbook.Parts | None:
    if given.parts is None:
        return None
    parts: dict[Part, Decimal] = {}
    for row, use in enumerate(given.parts):
        part = _chosen(Part.objects.visible_to(user), use.part_id, f"parts.{row}.part_id")
        if part in parts:
            raise ValidationError({f"parts.{row}.part_id": _("This part is listed twice.")})
        if cause := uncountable(part, use.quantity):
            raise ValidationError({f"parts.{row}.quantity": cause})
        parts[part] = use.quantity
    return parts
