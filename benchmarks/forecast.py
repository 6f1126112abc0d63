"""Recommended stock on real logs: learn from three calendar years, and see whether the stock lasts the fourth.

    python -m benchmarks.forecast [FOLDER]

One kit an asset, for assets with records before and after the four years; every rolling window; parts that somebody
used in the learning years.
"""

import argparse
import csv
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from apps.methods import forecast

PROMISE, LEARNING_YEARS = 0.95, 3
CINCINNATI = ("cincinnati-fire-2008-2015.csv", "cincinnati-fire-2016-2023.csv")

# Asset, year, and the part if the record is a demand for one.
Entry = tuple[str, int, str | None]
Counts = NDArray[np.int64]


def excavators(folder: Path, column: str) -> Iterator[Entry]:
    with (folder / "excavators.csv").open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            yield row["Asset"], int(row["BscStartDate"][:4]), None if row[column] in ("", "NA") else row[column]


def cincinnati(folder: Path) -> Iterator[Entry]:
    for name in CINCINNATI:
        with (folder / name).open(encoding="utf-8-sig", newline="") as file:
            for row in csv.DictReader(file, delimiter=";"):
                part = row["location_name"] if row["job_type"] == "REPAIR" else None
                yield row["asset_id"], int(row["create_date"][:4]), part or None


def windows(entries: list[Entry]) -> Iterator[Counts]:
    """Kits × four years, for each part and window."""
    counts, years = Counter(entries), defaultdict(set)
    for asset, year, _part in entries:
        years[asset].add(year)
    parts = sorted({part for _asset, _year, part in entries if part})
    for first in sorted(set().union(*years.values())):
        span = range(first, first + LEARNING_YEARS + 1)
        assets = [asset for asset, seen in years.items() if min(seen) < first and max(seen) > span[-1]]
        for part in parts if assets else ():
            table = np.array([[counts[asset, year, part] for year in span] for asset in assets])
            if table[:, :-1].any():
                yield table


def stocks(history: Counts) -> dict[str, Counts]:
    rate, years = history.mean(axis=1), np.ones(history.shape)
    upper = stats.chi2.ppf(PROMISE, 2 * np.arange(history.max() + 2) + 2) / 2
    return {
        "Lowest norm that the test keeps": np.searchsorted(upper, rate, side="right"),
        "Poisson at λ": forecast.quantile(rate, rate, PROMISE),
        "Own history": forecast.from_own_history(history, years, 1, PROMISE).stock,
        "Pooled": forecast.recommend(history, years, 1, PROMISE),
    }


def backtest(entries: list[Entry]) -> tuple[int, dict[str, tuple[float, float]]]:
    """The number of kit-years, and for each rule the share of them covered and the mean stock."""
    tables = list(windows(entries))
    demand = np.concatenate([table[:, -1] for table in tables])
    advice = [stocks(table[:, :-1]) for table in tables]
    held = {rule: np.concatenate([each[rule] for each in advice]) for rule in advice[0]}
    return demand.size, {rule: (float((stock >= demand).mean()), float(stock.mean())) for rule, stock in held.items()}


def logs(folder: Path) -> dict[str, list[Entry]]:
    return {
        "Excavators, by part": list(excavators(folder, "Part")),
        "Excavators, by major system": list(excavators(folder, "MajorSystem")),
        "Cincinnati fire fleet, by workshop": list(cincinnati(folder)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Backtest the recommended stock on real logs.")
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).resolve().parents[2] / "shared/data")
    try:
        found = logs(parser.parse_args().folder)
    except FileNotFoundError as error:
        parser.error(f"{error.filename} is missing")
    for index, (name, entries) in enumerate(found.items()):
        size, results = backtest(entries)
        if not index:
            print(f"| Log | Kit-years | {' | '.join(results)} |\n{'|---' * (len(results) + 2)}|")
        print(
            f"| {name} | {size:,} | {' | '.join(f'{share:.1%} ({stock:.2f})' for share, stock in results.values())} |"
        )


if __name__ == "__main__":
    main()
