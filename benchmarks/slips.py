"""How many planted slips the check finds, how many change a conclusion, and how long a region's check takes.

python -m benchmarks.slips [FIRST_SEED [SEEDS]]
"""

import copy
import shutil
import statistics
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from . import country, product, scratch, slipped_logs
from .slipped_logs import CARELESS, REGION, SLIPS, Region

_COLUMNS = {"found": "Found", "kept": "Conclusions kept", "unchecked": "Kept if the slip is confirmed as right"}


@contextmanager
def stored(region: Region, folder: Path) -> Iterator[None]:
    from django.db import transaction

    with transaction.atomic():
        for kind in ("units", "assets", "kits", "readings", "records"):
            rows = getattr(region, kind)
            product.write(folder, **{kind: [list(rows[0]), *(row.values() for row in rows)]})
            product.run("import", folder / f"{kind}.csv")
        yield
        transaction.set_rollback(True)


def conclusions(region: Region) -> dict[Any, Any]:
    """The careless station's instructions and whether it meets its target, and how the region's clutches wear."""
    period = ("--from", region.first_day, "--to", region.moment(slipped_logs.DAYS).date())
    station, whole = (product.ask("report", unit, *period) for unit in (CARELESS, REGION))
    readiness = station["readiness"]
    return {
        **{line["part"]: line["instruction"] for line in station["kits"] if line["id"]},
        **{life["component"]: life["pattern"] for life in whole["lives"]},
        "target": readiness["observed"] >= readiness["target"],
    }


def confirm_all() -> None:
    from apps.analysis.engine import Scope
    from apps.equipment.models import Confirmation
    from apps.review import check
    from apps.units.models import Unit

    for each in check.findings(Scope(Unit.objects.get(code=REGION))):
        Confirmation.objects.create(unit_id=each.unit_id, asset_id=each.asset_id, subject=each.subject)


def trial(seed: int, folder: Path) -> Counter[tuple[str, str]]:
    from apps.core import clock

    random, counts = np.random.default_rng(seed), Counter[tuple[str, str]]()
    region = slipped_logs.clean(random, clock.today())
    with stored(region, folder):
        truth, before = conclusions(region), product.ask("review", REGION)["findings"]
    counts["clean", "listed"], counts["clean", "set aside"] = len(before), sum(each["set_aside"] for each in before)
    for kind, plant in SLIPS.items():
        plant(slipped := copy.deepcopy(region), random)
        with stored(slipped, folder):
            after = product.ask("review", REGION)["findings"]
            counts[kind, "found"] = len([x for x in after if x["kind"] == kind]) > len(
                [x for x in before if x["kind"] == kind]
            )
            counts[kind, "kept"] = conclusions(region) == truth
            confirm_all()
            counts[kind, "unchecked"] = conclusions(region) == truth
    return counts


def seconds_to_check_a_region(data: Path) -> float:
    """With no result kept."""
    country.build(1)

    def once() -> float:
        shutil.rmtree(data / "cache", ignore_errors=True)
        start = time.perf_counter()
        product.run("review", country.region_code(1), "--json")
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(5))


def main(first: int = 101, seeds: int = 20) -> None:
    with scratch.installation() as folder:
        counts = sum((trial(seed, folder) for seed in range(first, first + seeds)), Counter[tuple[str, str]]())
        print(f"| Slip, in {seeds} regions | {' | '.join(_COLUMNS.values())} |\n|---|--:|--:|--:|")
        for kind in SLIPS:
            print(f"| {kind} | {' | '.join(str(counts[kind, name]) for name in _COLUMNS)} |")
        shares = (sum(counts[kind, name] for kind in SLIPS) / seeds / len(SLIPS) for name in _COLUMNS)
        print(f"| All | {' | '.join(f'{share:.1%}' for share in shares)} |")
        print(f"In the clean logs: {counts['clean', 'set aside']} set aside, {counts['clean', 'listed']} listed.")
        print(
            f"{country.RECORDS:,} records are checked in {seconds_to_check_a_region(folder):.2f} s; {scratch.machine()}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
