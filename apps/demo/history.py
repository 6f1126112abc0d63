"""Four years of failures, repairs and maintenance.

Chance is drawn in days before today, never on calendar dates, so a seed tells the same story on any day.
"""

from collections.abc import Iterator
from decimal import Decimal

from numpy.random import Generator

from apps.failures.models import Kind

from . import catalogue, stories
from .catalogue import Assembly, Spare
from .fleet import DAYS, END, PERIOD_START, Event, Machine

DELIVERY_HOURS = 48
_SHARE_WAITING = 0.07
# A planted failure keeps this far from a period's ends, which leap days and earlier repairs can shift.
_MARGIN = 30 * 24


def simulate(fleet: list[Machine], random: Generator) -> None:
    """Fill each machine's `events`."""
    planted = {(story.unit, story.assembly.name) for story in stories.KIT_STORIES}
    for machine in fleet:
        for assembly in machine.model.assemblies:
            if (machine.unit, assembly.name) not in planted:
                machine.events += _wear(machine, assembly, random)
        machine.events += _servicing(machine, random)
    for story in stories.KIT_STORIES:
        _plant_demand(story, fleet, random)
    _plant_rise(fleet, random)
    for machine in fleet:
        machine.events = list(_one_at_a_time(machine))
    for trouble in stories.OPEN_REPAIRS:
        _leave_open(trouble, fleet, random)
    _leave_unexplained(fleet)


def logged_until(machine: Machine) -> float:
    return END - stories.SILENT_DAYS * 24 if machine.unit == stories.SILENT_STATION else machine.end


def _one_set(assembly: Assembly) -> tuple[tuple[Spare, Decimal], ...]:
    return ((assembly.spare, Decimal(assembly.spare.set_size)),)


def _repair(assembly: Assembly, hour: float, wait: float, random: Generator, kind: Kind = Kind.FAILURE) -> Event:
    wait *= random.lognormal(0, 0.2)
    restored = hour + wait + assembly.repair_hours * random.lognormal(-0.1, 0.45)
    return Event(kind, hour, restored, assembly.symptom, assembly, wait, uses=_one_set(assembly))


def _wear(machine: Machine, assembly: Assembly, random: Generator) -> Iterator[Event]:
    """One life after another since the machine was new, so that the log opens on components of every age."""
    meter, worn = machine.meters[assembly.clock], 0.0
    while True:
        life = assembly.scale * random.weibull(assembly.shape)
        planned = assembly.planned_age is not None and life > assembly.planned_age
        worn += min(life, assembly.planned_age or life)
        if worn >= meter[-1]:
            return
        if worn <= meter[0]:
            continue
        hour = machine.hour_when(assembly.clock, worn)
        if planned:
            yield Event(Kind.MAINTENANCE, hour, hour + 2, "Планова заміна", assembly, uses=_one_set(assembly))
        else:
            kind = Kind.DEFECT if random.random() < assembly.defect_share else Kind.FAILURE
            yield _repair(assembly, hour, DELIVERY_HOURS * (random.random() < _SHARE_WAITING), random, kind)


def _servicing(machine: Machine, random: Generator) -> Iterator[Event]:
    model = machine.model
    days = range(int(random.integers(model.service_days)), DAYS, model.service_days)
    for count, day in enumerate(days, int(random.integers(4))):
        hour = max(day + int(random.integers(-4, 5)), 0) * 24.0 + 9
        yearly = count % (365 // model.service_days) == 0
        name = ("ТО-2 разом із ТО-1" if yearly else "ТО-1") if model.yearly_engine_hours else "Регламентні роботи"
        litres = Decimal("18.5") if model.yearly_km else Decimal("1.2")
        uses = tuple((spare, Decimal(1)) for spare in model.service_parts + model.yearly_parts * yearly)
        uses += ((catalogue.OIL, litres),) if name.startswith("ТО-2") else ()
        length = model.service_hours * (1.5 if yearly else 1) * random.uniform(0.7, 1.2)
        yield Event(Kind.MAINTENANCE, hour, hour + length, name, uses=uses)


def _spread(count: int, start: float, end: float, random: Generator) -> list[float]:
    """One moment in each of `count` equal stretches."""
    return [start + (index + random.random()) * (end - start) / count for index in range(count)]


def _plant_demand(story: stories.KitStory, fleet: list[Machine], random: Generator) -> None:
    served = [
        (machine, assembly)
        for machine in fleet
        for assembly in machine.model.assemblies
        if machine.unit == story.unit and assembly.name == story.assembly.name
    ]
    still_open = sum((each.unit, each.assembly) == (story.unit, story.assembly) for each in stories.OPEN_REPAIRS)
    hours = _spread(story.failures // 3, 0, PERIOD_START - 2 * _MARGIN, random)
    hours += _spread(story.failures - still_open, PERIOD_START + _MARGIN, END - 2 * _MARGIN, random)
    year, used = 0, 0
    for hour in hours:
        # The kit is topped up once a year, and whoever comes after its last piece waits.
        year, used = int(hour // 8766), used + 1 if hour // 8766 == year else 1
        machine, assembly = served[random.integers(len(served))]
        machine.events.append(_repair(assembly, hour, story.delivery_hours * (used > story.norm), random))


def _machines_of(trouble: stories.Trouble, fleet: list[Machine]) -> list[Machine]:
    return [machine for machine in fleet if machine.unit == trouble.unit and machine.model is trouble.model]


def _plant_rise(fleet: list[Machine], random: Generator) -> None:
    rise = stories.RISING_RATE
    machines = _machines_of(rise, fleet)
    for hour in _spread(stories.RISING_RATE_FAILURES, END - rise.days * 24, END - 7 * 24, random):
        machines[random.integers(len(machines))].events.append(_repair(rise.assembly, hour, 0, random))


def _one_at_a_time(machine: Machine) -> Iterator[Event]:
    """A machine in the workshop does not fail again: what would overlap happens after it is back."""
    free = 0.0
    for event in sorted(machine.events, key=lambda each: each.started):
        assert event.restored is not None
        if event.started < free:
            event.started, event.restored = free, event.restored + free - event.started
        if machine.works_at(event.started) and event.restored < logged_until(machine):
            free = event.restored + 12
            yield event


def _leave_open(trouble: stories.Trouble, fleet: list[Machine], random: Generator) -> None:
    started = END - trouble.days * 24 + random.uniform(8, 18)
    machine = _machines_of(trouble, fleet)[0]
    machine.events = [each for each in machine.events if each.restored is not None and each.restored < started]
    assembly = next(each for each in machine.model.assemblies if each.name == trouble.assembly.name)
    waiting = trouble.days * 24 > DELIVERY_HOURS
    machine.events.append(
        Event(Kind.FAILURE, started, None, assembly.symptom, assembly, awaiting_parts=waiting, uses=_one_set(assembly))
    )


def _leave_unexplained(fleet: list[Machine]) -> None:
    started = END - 7
    machine = next(
        each
        for each in fleet
        if each.unit == stories.UNKNOWN_CAUSE_UNIT
        and each.model.category == stories.WORN_PUMP_MODEL.category
        and each.works_at(started)
        and all(event.restored is not None for event in each.events)
    )
    machine.events = [each for each in machine.events if each.restored is not None and each.restored < started]
    machine.events.append(Event(Kind.FAILURE, started, None, stories.UNKNOWN_CAUSE_SYMPTOM))
