"""What must hold for every plan, on seeded regions with stores of every kind."""

from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest

from benchmarks import product

STATIONS = [f"S{number}" for number in range(6)]
PARTS = {"Lamp": (1.5, 0, 100), "Belt": (0.6, 1, 400), "Plug": (0.3, 0.5, 90), "Pump": (0.05, 1, 90_000)}


def region(folder, seed):
    """Three levels of stores, with gaps, twins, sets, slow and one-for-one lines, and missing prices and counts."""
    random, first = np.random.default_rng(seed), date.today() - timedelta(days=1000)

    def maybe(value, chance):
        return value if random.random() < chance else ""

    places = [("R", "warehouse", "", ""), ("D0", "warehouse", "", ""), ("S0", "warehouse", "", "")]
    places += [("S1", "object", "S1-0", ""), ("S2", "group", "", "Twin"), *((x, "group", "", "") for x in STATIONS)]

    def line(place, part, price):
        on_hand = random.integers(30 if place[0] == "R" else 8) * random.integers(2)
        stock = (random.integers(6), maybe(on_hand, 0.9), maybe(round(price * random.uniform(0.8, 1.2)), 0.9))
        times = (random.choice([30, 90, 365]), random.choice([0, 72, 720, 3000]), maybe(200, 0.1))
        return *place, part, *stock, 4 if part == "Plug" else 1, *times

    kits = [line(place, part, PARTS[part][2]) for place in places for part in PARTS if random.random() < 0.75]
    assets, records = [(f"{x}-{nth}", "Tanker", x) for x in STATIONS for nth in range(3)], []
    for asset, _type, _unit in assets:
        for part, (rate, stops, _price) in PARTS.items():
            for day in random.choice(990, random.poisson(3 * rate), replace=False).tolist():
                days = [first + timedelta(days=day + later) for later in (0, 1, 2)]
                kind = "failure" if random.random() < stops else "defect"
                records.append((len(records), asset, kind, part, 4 if part == "Plug" else 1, *days))
    units = [("R", "R", "", first), ("D0", "D0", "R", ""), ("D1", "D1", "R", "")]
    units += [(x, x, f"D{number // 3}", "") for number, x in enumerate(STATIONS)]
    settings = "price set_size period_days delivery_hours resupply_hours"
    product.write(
        folder,
        units=[("code", "name", "parent", "log_start"), *units],
        assets=[("asset", "type", "unit"), *assets],
        kits=[f"unit store asset kit part norm on_hand {settings}".split(), *kits],
        records=[("record", "asset", "kind", "part", "quantity", "started", "parts_arrived", "restored"), *records],
    )
    product.load(folder)


@pytest.mark.parametrize("seed", [4])
def test_every_plan_is_affordable_possible_and_a_gain(db, tmp_path, seed):
    region(tmp_path, seed)
    lines = {line["id"]: line for line in product.ask("report", "R")["kits"]}
    for line in lines.values():
        assert (line["instruction"] == "order") >= bool(line["at_risk"])
        assert line["instruction"] != "order" or line["quantity"] > 0
    for unit in ("R", "D0", "S4"):
        goals = [(), ("--sufficiency", 0.95), ("--budget", 0), ("--budget", 3000), ("--budget", 200_000)]
        recommended, every_line, *budgets = plans = [product.ask("plan", unit, *goal) for goal in goals]
        assert recommended["outcome"]["cost"] <= every_line["outcome"]["cost"]
        assert all(plan["outcome"]["cost"] <= goal[1] for plan, goal in zip(budgets, goals[2:], strict=True))
        waits = [plan["outcome"]["waiting_hours"] for plan in budgets]
        assert waits[2] <= 1.05 * waits[0] + 1
        assert waits[0] <= 1.05 * recommended["today"]["waiting_hours"] + 1
        for plan in plans:
            given = Counter()
            for step in plan["steps"]:
                given.update({each["line_id"]: each["quantity"] for each in step["transfers"]})
                assert step["line_id"] not in [each["line_id"] for each in step["transfers"]]
            assert all(pieces <= lines[giver]["on_hand"] for giver, pieces in given.items())
            assert sum(step["cost"] or 0 for step in plan["steps"]) == pytest.approx(plan["outcome"]["cost"])
    middle = (budgets[0]["outcome"]["modelled"] + budgets[2]["outcome"]["modelled"]) / 2
    assert product.ask("plan", unit, "--target", middle - 1e-9)["outcome"]["modelled"] >= middle - 1e-9
