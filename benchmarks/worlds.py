"""Plans for regions whose true rates are known, judged by a simulation that shares no code with the product.

    python -m benchmarks.worlds [--first SEED] [--worlds N] [--quarterly]

It reads the worlds and their judge from ../shared/worlds.
"""

import argparse
import runpy
import tempfile
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from statistics import mean

from django.db import transaction

from . import product, scratch

GOALS = (("--budget", "2000000"), ("--budget", "5000000"), ())
Verdict = dict[str, float]


def judged(seed: int, quarterly: bool, goals: Iterable[Sequence[str]] = GOALS, years: int = 2000) -> list[Verdict]:
    """One verdict a goal, from so many simulated years. The world is imported and then taken out again."""
    rules = runpy.run_path(str(product.SHARED / "worlds/world.py"))
    world = rules["invent"](seed, quarterly)
    with tempfile.TemporaryDirectory() as folder, transaction.atomic():
        rules["write"](world, Path(folder))
        product.load(Path(folder))
        plans = [product.ask("plan", "REGION", *goal) for goal in goals]
        transaction.set_rollback(True)
    judge = rules["judge"]
    judge.__globals__["simulate"] = partial(rules["simulate"], years=years)
    return [judge(world, plan) | {"every_line": plan["every_line"]["cost"]} for plan in plans]


def promised_share(verdicts: Sequence[Verdict]) -> float:
    return sum(each["promised_hours"] for each in verdicts) / sum(each["waiting_hours"] for each in verdicts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--first", type=int, default=1, metavar="SEED")
    parser.add_argument("--worlds", type=int, default=10)
    parser.add_argument("--quarterly", action="store_true")
    given = parser.parse_args()
    with scratch.installation():
        found = [judged(seed, given.quarterly) for seed in range(given.first, given.first + given.worlds)]
    print("| Plan | Mean cost, UAH | Mean cost ratio | Worst | Promised ÷ simulated waiting |\n|---|---|---|---|---|")
    for goal, verdicts in zip(GOALS, zip(*found, strict=True), strict=True):
        ratios = [each["cost_ratio"] for each in verdicts if "cost_ratio" in each]
        ratio = f"{mean(ratios):.2f} | {max(ratios):.2f}" if ratios else "— | —"
        cost = mean(each["cost"] for each in verdicts)
        print(f"| {' '.join(goal) or 'recommended'} | {cost:,.0f} | {ratio} | {promised_share(verdicts):.2f} |")
    print(f"\nThe sufficiency on every line costs UAH {mean(each[0]['every_line'] for each in found):,.0f}.")


if __name__ == "__main__":
    main()
