"""The demo's kits. Most norms are fitted to what the log used, so that the few bad ones stand out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from apps.core.clock import YEAR_HOURS
from apps.failures.models import Kind
from apps.methods import kit_correction, rates
from apps.spares.models import Level, Store

from . import catalogue, stories
from .catalogue import Spare
from .fleet import END, PERIOD_START, Machine, codes_under, sites, stations
from .history import DELIVERY_HOURS

_SUFFICIENCY = 0.95
_SHARE_OVERSTOCKED = 0.05
_SHARE_RUN_DOWN = 0.15


@dataclass(frozen=True)
class Line:
    spare: Spare
    norm: int
    on_hand: int
    delivery_hours: float | None = None


@dataclass(frozen=True)
class Shelf:
    unit: str
    store: Store
    level: Level
    lines: list[Line]
    days_to_replenishment: int
    name: str = ""
    machine: Machine | None = None


def shelves(fleet: list[Machine], random: Generator) -> Iterator[Shelf]:
    def days_left() -> int:
        return int(random.integers(60, 240))

    for code in (stories.DISPATCH_CENTRE, *(station.code for station in stations())):
        served = [machine for machine in fleet if any(each.unit == code for each in machine.postings)]
        if code != stories.DISPATCH_CENTRE:
            # A station's only console keeps its spares beside it.
            [console] = [machine for machine in served if machine.model is catalogue.CONSOLE]
            served.remove(console)
            lines = _fitted([console], {code}, random)
            yield Shelf(code, Store.OBJECT, Level.OBJECT, lines, days_left(), machine=console)
        lines = [_as_told(code, line) for line in _fitted(served, {code}, random)]
        if code != stories.DISPATCH_CENTRE:
            lines += _materials(1, random)
        yield Shelf(code, Store.GROUP, Level.LOCAL, lines, days_left())
    for site in sites():
        if len(codes := codes_under(site.code)) > 1:
            name, level = ("Склад загону", Level.DEPARTMENTAL) if site.parent else ("Склад ГУ", Level.REGIONAL)
            lines = _fitted(fleet, codes, random) + _materials(len(codes), random)
            yield Shelf(site.code, Store.WAREHOUSE, level, lines, days_left(), name)


def _fitted(machines: list[Machine], codes: set[str], random: Generator) -> list[Line]:
    lines = []
    for spare in catalogue.SPARES:
        users = [machine for machine in machines if any(each.spare is spare for each in machine.model.assemblies)]
        if not users:
            continue
        demand = _yearly_sets(spare, users, codes)
        sets = int(np.argmax(kit_correction.sufficiency(np.arange(2 * int(demand) + 10), demand) >= _SUFFICIENCY))
        if random.random() < _SHARE_OVERSTOCKED:
            sets = 2 * sets + 2
        left = sets - int(random.random() < _SHARE_RUN_DOWN)
        lines.append(Line(spare, sets * spare.set_size, left * spare.set_size))
    return lines


def _yearly_sets(spare: Spare, users: list[Machine], codes: set[str]) -> float:
    used = sum(
        event.kind != Kind.MAINTENANCE and event.assembly is not None and event.assembly.spare is spare
        for machine in users
        for event in machine.events
        if event.started >= PERIOD_START and machine.posting_at(event.started).unit in codes
    )
    hours = sum(machine.working_hours(codes, PERIOD_START) for machine in users)
    in_service = sum(machine.unit in codes and machine.last_day is None for machine in users)
    # Norms are raised when a fleet grows, but nobody hurries to cut them when it shrinks.
    return float(rates.planning_rate(used, min(hours / max(in_service, 1), END - PERIOD_START))) * YEAR_HOURS


def _as_told(code: str, line: Line) -> Line:
    for story in stories.KIT_STORIES:
        if (story.unit, story.assembly.spare) == (code, line.spare):
            return Line(line.spare, story.norm, story.on_hand, story.delivery_hours)
    if (stories.LONG_REPAIR.unit, stories.LONG_REPAIR.assembly.spare) == (code, line.spare):
        return Line(line.spare, line.norm, 0, DELIVERY_HOURS)
    return line


def _materials(units: int, random: Generator) -> list[Line]:
    litres = {catalogue.FOAM: 1000, catalogue.FUEL: 1500, catalogue.OIL: 100}
    return [
        Line(material, norm * units, int(norm * units * min(random.uniform(0.75, 1.6), 1)))
        for material, norm in litres.items()
    ]
