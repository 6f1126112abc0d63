"""Storing a fictional region in the current database."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

import numpy as np
from django.db import transaction

from apps.core import clock, text
from apps.equipment.models import (
    Asset,
    Clock,
    Component,
    EquipmentType,
    Part,
    Placement,
    Reading,
    ServicePlan,
    TypePart,
)
from apps.failures import bulk
from apps.failures.models import PartUse
from apps.failures.record_fields import NewRecord
from apps.spares import ledger
from apps.spares.models import Kit, KitLine, Store
from apps.units import changes
from apps.units.models import Emergency, Unit

from . import catalogue, fleet, history, stock, stories
from .fleet import Event, Machine

SEED = 2024
_MISSION = {Clock.ENGINE: 4, Clock.ODOMETER: 100, Clock.CALENDAR: 72}


@transaction.atomic
def build(today: date | None = None, seed: int = SEED, prefix: str = "") -> Unit:
    """Store four years that end yesterday, and return the top unit.

    `prefix` goes before unit codes, unit names and inventory numbers, so that one database can hold many regions.
    """
    random = np.random.default_rng(seed)
    machines = fleet.machines(random)
    history.simulate(machines, random)
    writer = _Writer((today or clock.today()) - timedelta(days=fleet.DAYS), prefix)
    writer.store_units()
    writer.store_catalogue()
    writer.store_assets(machines)
    writer.store_readings(machines)
    writer.store_records(machines)
    writer.store_kits(list(stock.shelves(machines, random)))
    writer.store_lacks()
    return writer.units[stories.REGION]


@dataclass
class _Writer:
    log_start: date
    prefix: str

    def __post_init__(self) -> None:
        self.origin = clock.seconds(clock.day_start(self.log_start))
        self.units: dict[str, Unit] = {}
        self.parts: dict[catalogue.Spare, Part] = {}
        self.types: dict[str, EquipmentType] = {}
        self.components: dict[tuple[str, str], int] = {}
        self.assets: dict[Machine, Asset] = {}

    def day(self, index: int) -> date:
        return self.log_start + timedelta(days=index)

    def seconds(self, hour: float) -> int:
        """People note times to five minutes."""
        return self.origin + int(hour * 12) * 300

    def moment(self, hour: float) -> datetime:
        return clock.moment_at(self.seconds(hour))

    def store_units(self) -> None:
        for site in fleet.sites():
            unit = Unit(code=self.prefix + site.code, name=self.prefix + site.name)
            if site.parent:
                unit.parent = self.units[site.parent]
            else:
                unit.log_start, unit.readiness_target = self.log_start, stories.READINESS_TARGET
                unit.delivery_hours = history.DELIVERY_HOURS
            self.units[site.code] = changes.save(unit, None)
        days = fleet.flood_days()
        flood = Emergency(unit=self.units[stories.FLOOD_UNIT], name=stories.FLOOD_NAME)
        flood.first_day, flood.last_day = self.day(days[0]), self.day(days[-1])
        changes.save(flood, None)

    def store_catalogue(self) -> None:
        """Regions share it, so what is already there is used again."""
        top = self.units[stories.REGION]
        for number, spare in enumerate((*catalogue.SPARES, *catalogue.MATERIALS), 1):
            known = Part.objects.filter(key=text.key(spare.name)).first()
            new = Part(name=spare.name, code=f"ЗЧ-{number:04}", measure=spare.measure, unit=top)
            self.parts[spare] = known or changes.save(new, None)
        for model in catalogue.MODELS:
            kind = EquipmentType.objects.filter(key=text.key(model.name)).first() or self._new_type(model, top)
            self.types[model.name] = kind
            self.components |= {(model.name, each.name): each.pk for each in kind.components.all()}

    def _new_type(self, model: catalogue.Model, top: Unit) -> EquipmentType:
        kind = EquipmentType(name=model.name, category=model.category, load_factor=model.load_factor, unit=top)
        changes.save(kind, None)
        spares = [*model.spares] + [catalogue.OIL] * bool(model.yearly_engine_hours)
        changes.create_many([TypePart(type=kind, part=self.parts[spare]) for spare in spares], None)
        components = [
            Component(type=kind, name=each.name, clock=each.clock, mission_length=_MISSION[each.clock])
            for each in model.assemblies
        ]
        changes.create_many(components, None)
        plans = [
            ServicePlan(type=kind, name=p.name, every_days=p.days, every_km=p.km, every_engine_hours=p.engine_hours)
            for p in catalogue.PLANS[model]
        ]
        changes.create_many(plans, None)
        return kind

    def store_assets(self, machines: list[Machine]) -> None:
        for index, machine in enumerate(machines):
            self.assets[machine] = Asset(
                number=self.prefix + machine.number,
                plate=f"ХХ {1000 + index * 29} ЦЗ" if machine.model.yearly_km else "",
                type=self.types[machine.model.name],
                unit=self.units[machine.unit],
                state=machine.postings[-1].state,
                in_service_from=self.day(machine.first_day),
                in_service_to=None if machine.last_day is None else self.day(machine.last_day),
            )
        changes.create_many(list(self.assets.values()), None)
        placements = [
            Placement(
                asset=asset,
                unit=self.units[each.unit],
                state=each.state,
                since=self.moment(each.since) if each.since else None,
            )
            for machine, asset in self.assets.items()
            for each in machine.postings
        ]
        changes.create_many(placements, None)

    def store_readings(self, machines: list[Machine]) -> None:
        """Stores meter readings at the end of the log's first day, of each month and of yesterday."""
        days = [index for index in range(fleet.DAYS) if index in (0, fleet.DAYS - 1) or self.day(index + 1).day == 1]
        moments = {index: clock.day_end(self.day(index)) - timedelta(seconds=1) for index in days}
        readings = []
        for machine in machines:
            if Clock.ENGINE not in machine.meters:
                continue
            for index, taken in moments.items():
                if machine.first_day <= index and index * 24 < history.logged_until(machine):
                    hour = (clock.seconds(taken) - self.origin) / clock.HOUR
                    km, hours = machine.meter_at(Clock.ODOMETER, hour), machine.meter_at(Clock.ENGINE, hour)
                    readings.append(
                        Reading(asset=self.assets[machine], taken=taken, odometer_km=km, engine_hours=hours)
                    )
        changes.create_many(readings, None)

    def store_records(self, machines: list[Machine]) -> None:
        log = sorted(((event, each) for each in machines for event in each.events), key=lambda pair: pair[0].started)
        with bulk.staged([self._row(number, *pair) for number, pair in enumerate(log, 1)]) as staged:
            staged.publish({}, None)

    def _row(self, number: int, event: Event, machine: Machine) -> NewRecord:
        noted = (self.seconds(event.started) - self.origin) / clock.HOUR
        return NewRecord(
            asset=self.assets[machine].pk,
            unit=self.units[machine.posting_at(event.started).unit].pk,
            component=self.components[machine.model.name, event.assembly.name] if event.assembly else None,
            number=str(number),
            kind=event.kind.value,
            started=self.seconds(event.started),
            parts_arrived=self.seconds(event.started + event.wait) if event.wait else None,
            restored=None if event.restored is None else self.seconds(event.restored),
            untimed=False,
            is_open=event.restored is None,
            awaiting_parts=event.awaiting_parts,
            odometer_km=machine.meter_at(Clock.ODOMETER, noted),
            engine_hours=machine.meter_at(Clock.ENGINE, noted),
            description=event.description,
            parts=tuple((self.parts[spare].pk, quantity) for spare, quantity in event.uses),
        )

    def store_kits(self, shelves: list[stock.Shelf]) -> None:
        kits, counts = [], []
        for shelf in shelves:
            asset = self.assets[shelf.machine] if shelf.machine else None
            kit = Kit(unit=self.units[shelf.unit], name=shelf.name, store=shelf.store, level=shelf.level, asset=asset)
            kits.append(kit)
            for line in shelf.lines:
                stored = KitLine(
                    kit=kit,
                    part=self.parts[line.spare],
                    norm=Decimal(line.norm),
                    set_size=line.spare.set_size,
                    price=Decimal(line.spare.price),
                    delivery_hours=line.delivery_hours,
                    next_replenishment=self.day(fleet.DAYS + stock.DAYS_TO_TOP_UP),
                )
                counts.append((stored, Decimal(line.on_hand)))
        changes.create_many(kits, None)
        changes.create_many([line for line, _counted in counts], None)
        # Full at the start of the log, so that past days have a stock too.
        ledger.count_many([(line, line.norm) for line, _counted in counts], None, at=self.moment(0))
        ledger.count_many(counts, None)

    def store_lacks(self) -> None:
        """Records stored in bulk take nothing from a kit, so those that await a part are told which kit lacks it."""
        waiting = PartUse.objects.filter(record__unit__in=self.units.values(), record__awaiting_parts=True)
        for use in waiting.select_related("record"):
            use.line = KitLine.objects.get(kit__unit=use.record.unit_id, kit__store=Store.GROUP, part=use.part_id)
            use.short = use.quantity
            use.save()
