"""Recommended stock on real demand, through `import` and `report`: three calendar years teach, and the fourth judges.

    python -m benchmarks.forecast [FOLDER]

Parts that nobody used in the three years are left out. Each car part is alone in its kit. In the maintenance logs each
asset has a kit of its own, and is judged in every window that its records span.
"""

import argparse
import csv
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from django.db import transaction

from . import product, scratch

PROMISE, LEARNING_YEARS = 0.95, 3
CINCINNATI = ("cincinnati-fire-2008-2015.csv", "cincinnati-fire-2016-2023.csv")


class Entry(NamedTuple):
    """A record, which is a demand if it names a part."""

    asset: str
    day: str
    part: str = ""
    quantity: int = 1

    @property
    def year(self) -> int:
        return int(self.day[:4])


class Score(NamedTuple):
    kit_years: int
    covered: float
    mean_stock: float
    # 0.95·short + 0.05·left over, as a share of the part's yearly use, averaged over the kits that used it.
    loss: float


def excavators(folder: Path, column: str) -> Iterator[Entry]:
    with (folder / "excavators.csv").open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            yield Entry(row["Asset"], row["BscStartDate"][:10], "" if row[column] == "NA" else row[column])


def cincinnati(folder: Path) -> Iterator[Entry]:
    for name in CINCINNATI:
        with (folder / name).open(encoding="utf-8-sig", newline="") as file:
            for row in csv.DictReader(file, delimiter=";"):
                yield Entry(
                    row["asset_id"], row["create_date"][:10], row["location_name"] * (row["job_type"] == "REPAIR")
                )


def car_parts(folder: Path) -> Iterator[Entry]:
    """The sales begin in 1998, and the records before and after make its four years the one window."""
    yield from (Entry("Shop", "1997-12-31"), Entry("Shop", "2002-01-01"))
    with (folder / "car-parts.csv").open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            part = row.pop("part")
            yield from (Entry("Shop", f"{month}-15", part, int(sold)) for month, sold in row.items() if int(sold))


def _store(entries: list[Entry]) -> None:
    days, parts = defaultdict(list), sorted({entry.part for entry in entries} - {""})
    for entry in entries:
        days[entry.asset].append(entry.day)
    served = [(asset, "Machine", "ALL", min(seen), max(seen)) for asset, seen in days.items()]
    lines = [("ALL", "object", asset, part, 0) for asset in days for part in parts]
    with tempfile.TemporaryDirectory() as folder:
        product.write(
            Path(folder),
            units=[("code", "name"), ("ALL", "Fleet")],
            assets=[("asset", "type", "unit", "in_service_from", "in_service_to"), *served],
            kits=[("unit", "store", "asset", "part", "norm"), *lines],
            records=[("record", "asset", "started", "part", "quantity")]
            + [(number, *entry[:3], entry.quantity if entry.part else "") for number, entry in enumerate(entries)],
        )
        product.load(Path(folder))


@transaction.atomic
def score(entries: list[Entry]) -> Score:
    # Spellings that the import takes for one part get one name, which holds nothing that it might split.
    from apps.core import text

    names = {key: f"Part {number}" for number, key in enumerate(sorted({text.key(each.part) for each in entries}))}
    entries = [each._replace(part=names[text.key(each.part)]) if each.part else each for each in entries]
    _store(entries)
    used, years, rows = Counter[tuple[str, str, int]](), defaultdict(set), []
    for entry in entries:
        used[entry.asset, entry.part, entry.year] += entry.quantity
        years[entry.asset].add(entry.year)
    for first in sorted({entry.year for entry in entries}):
        judged, learning = first + LEARNING_YEARS, range(first, first + LEARNING_YEARS)
        if assets := {asset for asset, seen in years.items() if min(seen) < first and max(seen) > judged}:
            parts = {part for asset, part, year in used if asset in assets and year in learning}
            report = product.ask("report", "ALL", "--from", f"{first}-01-01", "--to", f"{judged - 1}-12-31")
            for line in report["kits"]:
                if (asset := line["asset"]) in assets and (part := line["part"]) in parts:
                    yearly = sum(used[asset, part, year] for year in learning) / LEARNING_YEARS
                    rows.append((line["recommended"], used[asset, part, judged], yearly))
    transaction.set_rollback(True)
    stock, demand, usual = np.array(rows, np.float64).T
    loss = PROMISE * (demand - stock).clip(0) + (1 - PROMISE) * (stock - demand).clip(0)
    return Score(len(rows), (stock >= demand).mean(), stock.mean(), (loss[usual > 0] / usual[usual > 0]).mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=product.SHARED / "data")
    folder = parser.parse_args().folder
    try:
        logs = {
            "Car parts": list(car_parts(folder)),
            "Excavators, by part": list(excavators(folder, "Part")),
            "Excavators, by major system": list(excavators(folder, "MajorSystem")),
            "Cincinnati fire fleet, by workshop": list(cincinnati(folder)),
        }
    except FileNotFoundError as error:
        parser.error(f"{error.filename} is missing")
    print("| Demand | Kit-years | Covered | Mean stock | Loss |\n|---|---|---|---|---|")
    with scratch.installation():
        for name, entries in logs.items():
            found = score(entries)
            print(f"| {name} | {found.kit_years:,} | {found.covered:.1%} | {found.mean_stock:.2f} | {found.loss:.3f} |")


if __name__ == "__main__":
    main()
