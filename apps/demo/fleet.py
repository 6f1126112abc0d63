"""The fictional region's units and machines. Time is in hours from the start of its four-year log."""

from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from apps.equipment.models import Clock, State
from apps.failures.models import Kind

from . import catalogue, stories
from .catalogue import Assembly, Model, Spare

DAYS = 1461
END = DAYS * 24.0
PERIOD_START = END - 1095 * 24
_MIDNIGHTS = np.arange(DAYS + 1) * 24.0

_TOWNS = (
    ("Вербниця", "Тихі Луки", "Ясенів Брід", "Білокрин", "Стара Гребля", "Липовий Яр", "Кам’яний Став"),
    ("Зорянськ", "Сухий Лан", "Медвин Гай", "Крутоярськ", "Срібний Ключ", "Журавлин"),
    ("Світлобір", "Дубовий Кут", "Полинове", "Вітряна Гора", "Соснів Бір", "Чебрецеве"),
    ("Річкопіль", "Нижні Плавні", "Далекий Хутір", "Очеретів", "Лелечин", "Синій Перевіз"),
)


@dataclass(frozen=True)
class Site:
    code: str
    name: str
    parent: str | None


@dataclass
class Event:
    """A record to be. `restored` is None while it is open."""

    kind: Kind
    started: float
    restored: float | None
    description: str
    assembly: Assembly | None = None
    wait: float = 0
    awaiting_parts: bool = False
    uses: tuple[tuple[Spare, Decimal], ...] = ()


@dataclass(frozen=True)
class Posting:
    since: float
    unit: str
    state: State = State.ON_DUTY


@dataclass(eq=False)
class Machine:
    """`first_day` is negative for one that is older than the log."""

    number: str
    model: Model
    first_day: int
    postings: list[Posting]
    last_day: int | None = None
    meters: dict[Clock, NDArray[np.float64]] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)

    @property
    def unit(self) -> str:
        return self.postings[-1].unit

    @property
    def start(self) -> float:
        return max(self.first_day + 1, 0) * 24.0

    @property
    def end(self) -> float:
        # Two hours early, so that a change of the clocks puts nothing into today.
        return (DAYS if self.last_day is None else self.last_day) * 24.0 - 2

    def posting_at(self, hour: float) -> Posting:
        return next(each for each in reversed(self.postings) if each.since <= hour)

    def works_at(self, hour: float) -> bool:
        return self.start <= hour < self.end and self.posting_at(hour).state != State.LAID_UP

    def works_each_day(self) -> NDArray[np.bool_]:
        """For each day, whether the asset is in service and not laid up at the midnight that starts it."""
        midnights = _MIDNIGHTS[:-1]
        posting = np.searchsorted([each.since for each in self.postings], midnights, side="right") - 1
        laid_up = np.array([each.state == State.LAID_UP for each in self.postings])[posting]
        return (self.start <= midnights) & (midnights < self.end) & ~laid_up

    def working_hours(self, unit_codes: set[str], before: float) -> float:
        ends = [*(each.since for each in self.postings[1:]), self.end]
        return sum(
            max(min(until, self.end, before) - max(posting.since, self.start), 0)
            for posting, until in zip(self.postings, ends, strict=True)
            if posting.unit in unit_codes and posting.state != State.LAID_UP
        )

    def meter_at(self, clock: Clock, hour: float) -> float | None:
        if clock not in self.meters:
            return None
        return round(float(np.interp(hour, _MIDNIGHTS, self.meters[clock])), 0 if clock == Clock.ODOMETER else 1)

    def hour_when(self, clock: Clock, value: float) -> float:
        return float(np.interp(value, self.meters[clock], _MIDNIGHTS))


def sites() -> list[Site]:
    """Parents come before their children."""
    found = [
        Site(stories.REGION, "ГУ ДСНС у Вербницькій області (вигадана)", None),
        Site(stories.DISPATCH_CENTRE, "Оперативно-диспетчерська служба", stories.REGION),
    ]
    number = 0
    for index, towns in enumerate(_TOWNS, 1):
        found.append(Site(f"DPRZ-{index}", f"ДПРЗ-{index}, {towns[0]}", stories.REGION))
        for town in towns:
            number += 1
            found.append(Site(f"DPRCH-{number}", f"ДПРЧ-{number}, {town}", f"DPRZ-{index}"))
    return found


def stations() -> list[Site]:
    return [site for site in sites() if site.parent not in (None, stories.REGION)]


def codes_under(code: str) -> set[str]:
    codes = {code}
    for site in sites():
        if site.parent in codes:
            codes.add(site.code)
    return codes


def flood_days() -> range:
    return range(DAYS - stories.FLOOD_DAYS_AGO, DAYS - stories.FLOOD_DAYS_AGO + stories.FLOOD_DAYS)


def machines(random: Generator) -> list[Machine]:
    fleet: list[Machine] = []

    def add(model: Model, unit: str, count: int) -> None:
        for _ in range(count):
            years = random.uniform(12, 26) if model is catalogue.OLD_TANKER else random.uniform(0.5, 6)
            serial = 1 + sum(each.model.prefix == model.prefix for each in fleet)
            fleet.append(Machine(f"{model.prefix}-{serial:03}", model, -int(years * 365), [Posting(0, unit)]))

    add(catalogue.CONSOLE, stories.DISPATCH_CENTRE, 8)
    for station in stations():
        add(catalogue.OLD_TANKER, station.code, int(random.integers(2, 4)))
        add(catalogue.NEW_TANKER, station.code, int(random.integers(1, 3)))
        add(catalogue.MOTOR_PUMP, station.code, int(random.integers(2, 4)))
        add(catalogue.CONSOLE, station.code, 1)
        add(catalogue.SENSOR, station.code, 4)
    _give_careers(fleet, random)
    flooded = codes_under(stories.FLOOD_UNIT)
    for machine in fleet:
        _run_meters(machine, machine.unit in flooded, random)
    return fleet


def _give_careers(fleet: list[Machine], random: Generator) -> None:
    """Some machines arrive, move, rest or retire during the log, away from the stations that have a story."""
    quiet = [station.code for station in stations() if station.code not in stories.STORY_UNITS]

    def some(model: Model, count: int) -> list[Machine]:
        found = [each for each in fleet if each.model is model and each.unit in quiet]
        return [found[index] for index in random.permutation(len(found))[:count]]

    def morning(first_day: int, last_day: int) -> float:
        return int(random.integers(first_day, last_day)) * 24.0 + 10

    for machine in (*some(catalogue.NEW_TANKER, 12), *some(catalogue.MOTOR_PUMP, 6), *some(catalogue.SENSOR, 10)):
        machine.first_day = int(random.integers(30, 1000))
    old = some(catalogue.OLD_TANKER, 16)
    for machine in old[:4]:
        others = [code for code in quiet if code != machine.unit]
        machine.postings.append(Posting(morning(400, 1200), others[random.integers(len(others))]))
    for machine in old[4:7]:
        machine.postings.append(Posting(morning(500, 900), machine.unit, State.LAID_UP))
    old[4].postings.append(Posting(morning(1050, 1250), old[4].unit))
    for machine in old[7:9]:
        machine.last_day = int(random.integers(700, 1300))
    for machine in old[9:]:
        machine.postings.append(Posting(morning(200, 1300), machine.unit, State.RESERVE))


def _run_meters(machine: Machine, flooded: bool, random: Generator) -> None:
    model, age_days = machine.model, max(-machine.first_day, 0)
    pace = random.uniform(0.75, 1.25)
    effort = pace * np.repeat(random.gamma(8, 1 / 8, DAYS // 30 + 1), 30)[:DAYS]
    if flooded:
        effort[flood_days()] *= model.load_factor
    effort *= machine.works_each_day()
    days_of_work = np.concatenate([[0], effort.cumsum()]) + age_days * pace
    for clock, yearly in ((Clock.ENGINE, model.yearly_engine_hours), (Clock.ODOMETER, model.yearly_km)):
        if yearly:
            machine.meters[clock] = days_of_work * yearly / 365
    machine.meters[Clock.CALENDAR] = np.maximum(_MIDNIGHTS - (machine.first_day + 1) * 24.0, 0)
