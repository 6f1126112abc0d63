"""The demo's kits. An officer set their norms by rule of thumb after the log's first year, and nobody has since.

So the norms know nothing of the three years that the analyses and the backtest judge.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from numpy.random import Generator

from apps.core.clock import YEAR_HOURS
from apps.failures.models import Kind
from apps.spares.models import Level, Store

from . import catalogue, stories
from .catalogue import Spare
from .fleet import END, PERIOD_START, Machine, codes_under, sites, stations
from .history import DELIVERY_HOURS

# A norm is so many years' use by repairs, and so many by servicing, and one set more. A warehouse is only a reserve.
_KIT_YEARS, _WAREHOUSE_YEARS, _CENTRAL_YEARS = (2, 1.6), (1 / 12, 0), (1, 0)
# Every store is topped up once a year, from one delivery to the region.
DAYS_TO_TOP_UP = 150
# These are the hours from a supplier to the region's warehouse.
_SUPPLY_HOURS, _CENTRAL_SUPPLY_HOURS = 14 * 24, 60 * 24
_SHARE_OVERSTOCKED = 0.05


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
    name: str = ""
    machine: Machine | None = None


class _Officer:
    """Sets norms from the region's use in the first year, for the machines that a store served at its end."""

    def __init__(self, fleet: list[Machine], random: Generator) -> None:
        self._random, everywhere = random, codes_under(stories.REGION)
        used, years = Counter[tuple[Spare, bool]](), defaultdict[Spare, float](float)
        for machine in fleet:
            worked = machine.working_hours(everywhere, PERIOD_START) / YEAR_HOURS
            for spare in machine.model.spares:
                years[spare] += worked
            for event in machine.events:
                if event.started < PERIOD_START:
                    used.update((spare, event.kind == Kind.MAINTENANCE) for spare, _quantity in event.uses)
        # Sets that a machine takes in a year: by repairs, and by servicing.
        self._yearly = {spare: [used[spare, planned] / years[spare] for planned in (False, True)] for spare in years}

    def sets(self, spare: Spare, users: list[Machine], codes: set[str], store: Store) -> int:
        years = _CENTRAL_YEARS if spare.central else _WAREHOUSE_YEARS if store == Store.WAREHOUSE else _KIT_YEARS
        count = sum(each.start < PERIOD_START and each.posting_at(PERIOD_START).unit in codes for each in users)
        sets = math.ceil(count * sum(use * held for use, held in zip(self._yearly[spare], years, strict=True))) + 1
        return 2 * sets if not spare.central and self._random.random() < _SHARE_OVERSTOCKED else sets


def shelves(fleet: list[Machine], random: Generator) -> Iterator[Shelf]:
    """Yields the shelves from the stations upwards, since a warehouse has given what those below it could not."""
    officer, unmet = _Officer(fleet, random), _used_since_top_up(fleet)

    def line(code: str, store: Store, spare: Spare, users: list[Machine]) -> Line:
        codes = codes_under(code)
        sets = officer.sets(spare, users, codes, store)
        made = Line(spare, sets * spare.set_size, 0, _supply_hours(code, spare))
        asked = sum(unmet.pop((each, spare), 0) for each in codes)
        made = _as_told(code, replace(made, on_hand=max(made.norm - asked, 0)))
        unmet[code, spare] = max(asked - made.norm, 0)
        return made

    def shelf(code: str, store: Store, level: Level, served: list[Machine], name: str = "") -> Shelf:
        kept = [spare for spare in catalogue.SPARES if code == stories.REGION or not spare.central]
        users = {spare: [machine for machine in served if spare in machine.model.spares] for spare in kept}
        lines = [line(code, store, spare, users[spare]) for spare in kept if users[spare]]
        if store != Store.OBJECT and code != stories.DISPATCH_CENTRE:
            lines += _materials(len(codes_under(code)), random)
        return Shelf(code, store, level, lines, name, served[0] if store == Store.OBJECT else None)

    for code in (stories.DISPATCH_CENTRE, *(station.code for station in stations())):
        served = [machine for machine in fleet if any(each.unit == code for each in machine.postings)]
        if code != stories.DISPATCH_CENTRE:
            # A station's only console keeps its spares beside it.
            [console] = [machine for machine in served if machine.model is catalogue.CONSOLE]
            served.remove(console)
            yield shelf(code, Store.OBJECT, Level.OBJECT, [console])
        yield shelf(code, Store.GROUP, Level.LOCAL, served)
    for site in reversed(sites()):
        if len(codes_under(site.code)) > 1:
            name, level = ("Склад загону", Level.DEPARTMENTAL) if site.parent else ("Склад ГУ", Level.REGIONAL)
            yield shelf(site.code, Store.WAREHOUSE, level, fleet, name)


def _used_since_top_up(fleet: list[Machine]) -> Counter[tuple[str, Spare]]:
    """Counts the pieces used since the last top-up, by unit and part."""
    used = Counter[tuple[str, Spare]]()
    for machine in fleet:
        for event in machine.events:
            if event.started >= END - (365 - DAYS_TO_TOP_UP) * 24:
                for spare, quantity in event.uses:
                    used[machine.posting_at(event.started).unit, spare] += int(quantity)
    return used


def _supply_hours(code: str, spare: Spare) -> float | None:
    if code != stories.REGION:
        return None
    return _CENTRAL_SUPPLY_HOURS if spare.central else _SUPPLY_HOURS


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
