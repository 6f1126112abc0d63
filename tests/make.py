"""Stored things for tests, with only what a test cares about spelled out. Times are local ISO text."""

from datetime import date, datetime
from decimal import Decimal
from itertools import count

from django.db import transaction
from django.utils import timezone

from apps.core import text
from apps.equipment import placements
from apps.equipment.models import Asset, Component, EquipmentType, Part, Placement, Reading, TypePart
from apps.failures.models import PartUse, Record
from apps.spares import ledger
from apps.spares.models import Kit, KitLine
from apps.units.models import Unit

_numbers = count(1)


def at(moment):
    return moment and timezone.make_aware(datetime.fromisoformat(moment))


def day(value):
    return value and date.fromisoformat(value)


def unit(code, parent=None, log_start=None, **fields):
    return Unit.objects.create(code=code, name=code, parent=parent, log_start=day(log_start), **fields)


def equipment_type(name="Tanker", **fields):
    return EquipmentType.objects.get_or_create(key=text.key(name), defaults={"name": name, **fields})[0]


def part(name="Seal", **fields):
    return Part.objects.get_or_create(key=text.key(name), defaults={"name": name, **fields})[0]


def component(kind, name="Pump", **fields):
    return Component.objects.get_or_create(type=kind, key=text.key(name), defaults={"name": name, **fields})[0]


def asset(unit, kind="Tanker", since=None, until=None, number=None, **fields):
    dates = {"in_service_from": day(since), "in_service_to": day(until)}
    number = number or f"A-{next(_numbers)}"
    return placements.register(Asset(number=number, unit=unit, type=equipment_type(kind), **dates, **fields), None)


def move(asset, since, unit=None, state="on_duty"):
    placements.place(Placement(asset=asset, unit=unit or asset.unit, state=state, since=at(since)), None)
    asset.refresh_from_db()


def reading(asset, taken, **meters):
    return Reading.objects.create(asset=asset, taken=at(taken), **meters)


def line(unit, name="Seal", norm=1, on_hand=None, store="group", asset=None, **fields):
    kit = Kit.objects.get_or_create(unit=unit, store=store, asset=asset)[0]
    made = KitLine.objects.create(kit=kit, part=part(name), norm=norm, **fields)
    if on_hand is not None:
        with transaction.atomic():
            ledger.count_many([(made, Decimal(on_hand))], None)
    return made


def record(asset, started, restored=None, parts=None, of=None, arrived=None, **fields):
    """History, as an import stores it: no stock moves. `of` names the component."""
    made = Record.objects.create(
        asset=asset,
        unit=placements.holder_at(list(asset.placements.all()), at(started)).unit,
        started=at(started),
        restored=at(restored),
        parts_arrived=at(arrived),
        component=of and component(asset.type, of),
        **fields,
    )
    for name, quantity in (parts or {}).items():
        PartUse.objects.create(record=made, part=part(name), quantity=quantity)
        TypePart.objects.get_or_create(type=asset.type, part=part(name))
    return made
