"""The one way to store a check as it is made."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.paging import Ids
from apps.equipment.models import Asset
from apps.failures import logbook
from apps.failures.models import Kind, Record
from apps.units import changes
from apps.units.models import Actor, Unit

from . import checklists, readings, sheet
from .models import PAUSE, AssetCheck, FailedItem, Result, Routine, ShiftCheck


@dataclass(frozen=True)
class Answer:
    """What a person says of one asset. With only its id: all in order."""

    asset_id: int
    # Keys of checklist items.
    failed: Collection[str] = ()
    out_of_action: bool = False
    # An open defect that the person says these items belong to.
    same_as: int | None = None
    note: str = ""
    odometer_km: float | None = None
    engine_hours: float | None = None


def already_stored(request_key: str | None) -> ShiftCheck | None:
    return ShiftCheck.objects.filter(request_key=request_key).first() if request_key else None


@transaction.atomic
def save(unit: Unit, answers: Sequence[Answer], user: Actor, request_key: str | None = None) -> ShiftCheck:
    """An asset that has left the unit is not checked, and one that is under repair does not pass."""
    said = {each.asset_id: each for each in answers}
    # Whoever presses at the same moment waits here, and then finds the records that this check opens.
    list(Asset.objects.filter(pk__in=Ids(said), unit=unit).order_by("pk").select_for_update(no_key=True).values("pk"))
    if earlier := already_stored(request_key):
        return earlier
    lines = [x for x in sheet.of(unit, said) if not x.repair or said[x.asset.pk].failed]
    offered = {x.asset.pk: {item.key for item in x.items} for x in lines}
    if any(not offered.get(each.asset_id, set()).issuperset(each.failed) for each in answers):
        raise ValidationError(_("The equipment or its checklist has changed meanwhile. Look it over and save again."))
    if not lines:
        raise ValidationError(_("No asset was checked, so there is nothing to save."))
    at = clock.now()
    recent = AssetCheck.objects.filter(asset__in=Ids(said), at__gte=at - PAUSE)
    going_on = {pk for pk, where in recent.values_list("asset", "shift_check__unit").distinct() if where == unit.pk}
    wordings = {pk: checklists.wording_of(x) for pk, x in {x.asset.type_id: x.items for x in lines}.items()}
    rows, failed = [], []
    for line in lines:
        answer = said[line.asset.pk]
        row = AssetCheck(
            asset=line.asset,
            at=at,
            wording=wordings[line.asset.type_id],
            result=_result(line, answer),
            odometer_km=answer.odometer_km,
            engine_hours=answer.engine_hours,
            resumes=line.asset.pk not in going_on,
        )
        rows.append(row)
        failed += _failed_items(row, line, answer, user)
    faulty = sum(row.result != Result.IN_ORDER for row in rows)
    check = ShiftCheck(unit=unit, at=at, user=user, checked=len(rows), faulty=faulty, request_key=request_key)
    changes.save(check, user)
    for row in rows:
        row.shift_check = check
    AssetCheck.objects.bulk_create(rows)
    FailedItem.objects.bulk_create(failed)
    readings.keep(rows)
    Routine.objects.get_or_create(unit=unit)
    return check


def _result(line: sheet.Line, answer: Answer) -> Result:
    """An open defect stays one until its record is closed, whatever is pressed here."""
    if answer.failed and (answer.out_of_action or (line.repair and line.repair.kind == Kind.FAILURE)):
        return Result.FAILURE
    return Result.DEFECT if answer.failed or line.defects else Result.IN_ORDER


def _failed_items(row: AssetCheck, line: sheet.Line, answer: Answer, user: Actor) -> list[FailedItem]:
    """Returns the failed items. Those that no open record covers share one new record."""
    items = [item for item in line.items if item.key in answer.failed]
    if answer.out_of_action:
        # A defect that has become a failure is not rewritten: the asset was on duty until now.
        failure = line.repair if line.repair and line.repair.kind == Kind.FAILURE else None
        records = {item.key: failure for item in items}
    else:
        named = next((each for each in line.defects if each.pk == answer.same_as), None)
        records = {item.key: line.known.get(item.key, named) for item in items}
    new = [item.text for item in items if not records[item.key]]
    opened = _open(line.asset, row.at, answer, new, user) if new else None
    return [
        FailedItem(asset_check=row, key=item.key, text=item.text, record=records[item.key] or opened, note=answer.note)
        for item in items
    ]


def _open(asset: Asset, at: datetime, answer: Answer, items: list[str], user: Actor) -> Record:
    found = _("Found at the shift check: %(items)s.") % {"items": "; ".join(items)}
    record = Record(
        asset=asset,
        kind=Kind.FAILURE if answer.out_of_action else Kind.DEFECT,
        started=at,
        is_open=True,
        description=f"{answer.note}\n{found}".strip(),
        odometer_km=answer.odometer_km,
        engine_hours=answer.engine_hours,
    )
    return logbook.save(record, user)
