"""How often the dashboard calls a station "below target" falsely, and how often it catches a poor one.

    python -m benchmarks.alarms [--regions N] [--first SEED]

Every station's true Kг is exactly its target, the hardest case. Then two poor stations join the region.
"""

import argparse
from datetime import date, timedelta
from statistics import mean
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import stats

from . import scratch

if TYPE_CHECKING:
    from apps.dashboard.board import Board
    from apps.units.models import Unit

STATIONS, TARGET, POOR = 25, 0.95, (0.90, 0.85)
FIRST, LAST, YEAR_HOURS, YEARS = date(2021, 1, 1), date(2023, 12, 31), 8760, 3
FEWEST_VEHICLES, MOST_VEHICLES = 3, 10


class World(NamedTuple):
    name: str
    # Of one vehicle.
    failures_a_year: float
    # Of the log-normal repair times.
    sigma: float
    # The share of down time spent waiting for a part, whose shelf is filled once a year with a mean year's use.
    waiting: float = 0


WORLDS = (
    World("Even repairs (σ = 0.3)", 3, 0.3),
    World("Skewed repairs (σ = 1)", 3, 1),
    World("Very skewed repairs (σ = 1.5)", 3, 1.5),
    World("Few failures (σ = 1)", 0.7, 1),
    World("Half of down time is waiting", 3, 1, 0.5),
)


class Outcome(NamedTuple):
    """Of one region."""

    observed: float
    under_on_the_estimate: int
    falsely_listed: int
    # In the list, the headline, the ranking, the heat map or a month.
    false_anywhere: bool
    caught: list[bool]


def add_station(region: "Unit", code: str, world: World, readiness: float, random: np.random.Generator) -> "Unit":
    """Each vehicle alternates between up and down, from a year before the log so that it starts in its steady state."""
    from apps.core import clock
    from apps.equipment.models import Asset, EquipmentType, Part, Placement
    from apps.failures.models import PartUse, Record
    from apps.spares.models import Kit, KitLine
    from apps.units.models import Unit

    unit = Unit.objects.create(code=code, name=code, parent=region)
    kind = EquipmentType.objects.get_or_create(name="Tanker")[0]
    size = int(random.integers(FEWEST_VEHICLES, MOST_VEHICLES + 1))
    assets = Asset.objects.bulk_create(Asset(number=f"{code}-{n}", unit=unit, type=kind) for n in range(size))
    Placement.objects.bulk_create(Placement(asset=asset, unit=unit) for asset in assets)
    cycle, yearly = YEAR_HOURS / world.failures_a_year, size * world.failures_a_year
    up, down, norm = cycle * readiness, cycle * (1 - readiness), round(yearly)
    delivery = down * world.waiting * yearly / stats.poisson.sf(np.arange(norm, 10 * norm), yearly).sum()
    location = np.log(down * (1 - world.waiting)) - world.sigma**2 / 2

    records, used, zero = [], np.zeros(YEARS + 1), clock.day_start(FIRST)
    failing = random.exponential(up, size) - YEAR_HOURS
    while (start := failing[vehicle := int(failing.argmin())]) < YEARS * YEAR_HOURS:
        used[year := int(start // YEAR_HOURS) + 1] += 1
        arrived = start + delivery * (used[year] > norm)
        end = arrived + random.lognormal(location, world.sigma)
        failing[vehicle] = end + random.exponential(up)
        if end > 0:
            started, came, restored = (zero + timedelta(hours=float(hours)) for hours in (start, arrived, end))
            noted = came if world.waiting else None
            records.append(
                Record(asset=assets[vehicle], unit=unit, started=started, parts_arrived=noted, restored=restored)
            )
    Record.objects.bulk_create(records)
    if world.waiting:
        part, kit = Part.objects.get_or_create(name="Seal")[0], Kit.objects.create(unit=unit, store="group")
        KitLine.objects.create(kit=kit, part=part, norm=norm, period_days=365, delivery_hours=delivery)
        PartUse.objects.bulk_create(PartUse(record=record, part=part, quantity=1) for record in records)
    return unit


def board_of(region: "Unit") -> "Board":
    from apps.analysis.engine import Analysis, Period, Scope
    from apps.dashboard.board import Board

    scope = Scope(region)
    return Board(Analysis(scope, Period.chosen(scope, FIRST, LAST)))


def judged(world: World, seed: int) -> Outcome:
    """The region is stored, read as the dashboard reads it, and taken out again."""
    from django.db import transaction

    from apps.analysis.targets import Standing
    from apps.dashboard.attention.equipment import shortfalls
    from apps.dashboard.charts import heat, months, ranking
    from apps.dashboard.charts.grouping import Grouping
    from apps.units.models import Unit

    random = np.random.default_rng([seed, WORLDS.index(world)])
    with transaction.atomic():
        region = Unit.objects.create(code="REGION", name="Region", log_start=FIRST, readiness_target=TARGET)
        for number in range(STATIONS):
            add_station(region, f"S{number}", world, TARGET, random)
        sample = Grouping(board := board_of(region))
        short = shortfalls(board)
        listed = sum(each.is_proven for each in short)
        # Where shelves run empty towards the year's end, those months truly are below the target.
        monthly = [] if world.waiting else months.by_month(sample)
        cells = [cell for *_names, row in heat.heat_map(sample).rows for cell in row if cell]
        figures = (
            [x.figure for x in ranking.of_units(sample).rows] + [x.figure for x in cells] + [x.figure for x in monthly]
        )
        charted = any(figure.is_below for figure in figures)
        headline = Standing.BELOW in (
            board.judge.observed(board.whole, TARGET),
            board.judge.modelled(board.whole, TARGET),
        )
        readiness = board.whole.tally.observed or 0

        poor = [add_station(region, f"P{number}", world, each, random) for number, each in enumerate(POOR)]
        named = {each.unit for each in shortfalls(board_of(region)) if each.is_proven}
        transaction.set_rollback(True)
    return Outcome(readiness, len(short), listed, bool(listed or charted or headline), [x in named for x in poor])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--regions", type=int, default=100, help="of each world")
    parser.add_argument("--first", type=int, default=1, metavar="SEED")
    given = parser.parse_args()
    headings = ["World", "Mean Kг", "Stations under on the estimate", "Regions with a false listing"]
    headings += ["With a false alarm anywhere", *(f"Kг {each:.2f} caught" for each in POOR)]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    with scratch.installation():
        for world in WORLDS:
            found = [judged(world, seed) for seed in range(given.first, given.first + given.regions)]
            readiness, under, listed, anywhere, caught = zip(*found, strict=True)
            shares = [np.mean(np.array(listed) > 0), np.mean(anywhere), *np.mean(caught, axis=0)]
            cells = [world.name, f"{mean(readiness):.4f}", f"{mean(under):.1f}", *(f"{x:.0%}" for x in shares)]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
