import itertools
import math
import operator
import random

import pytest

from apps.methods import redundancy

BARE = [(0.9, 0.99, 0.95, 0), (0.8, 0.99, 0.95, 0)]


def test_the_worked_values():
    assert redundancy.system_reliability(BARE) == pytest.approx(0.72)
    assert redundancy.system_reliability([(0.9, 0.99, 0.95, 1), (0.8, 0.99, 0.95, 1)]) == pytest.approx(
        0.982221, abs=5e-7
    )
    assert redundancy.weakest_link(BARE) == 1


def test_one_backup_each_is_the_papers_four_terms():
    s1, r1, d1, s2, r2, d2 = 0.7, 0.9, 0.6, 0.85, 0.95, 0.8
    terms = s1 * s2 + s1 * (1 - s2) * r2 * d2 + s2 * (1 - s1) * r1 * d1 + r1 * r2 * d1 * d2 * (1 - s1) * (1 - s2)
    assert redundancy.system_reliability([(s1, r1, d1, 1), (s2, r2, d2, 1)]) == pytest.approx(terms)


def test_the_example_needs_one_backup_each_for_098():
    plan = redundancy.fewest_backups(BARE, 0.98)
    assert (plan.backups, plan.added) == ((1, 1), 2)


def test_a_requirement_met_exactly_needs_nothing():
    assert redundancy.fewest_backups([(0.7, 1, 0.5, 0), (0.1, 1, 0.5, 0)], 0.07).added == 0


def test_no_plan_when_the_switch_never_works():
    stuck = [(0.9, 0, 0.95, 0), (0.8, 0.99, 0.95, 0)]
    assert redundancy.fewest_backups(stuck, 0.95) is None
    assert redundancy.best_reachable(stuck) == pytest.approx(0.9)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_equals_trying_everything(seed):
    draw, outcomes = random.Random(seed), set()
    for _ in range(60):
        parts = [
            (draw.uniform(0.4, 1), draw.uniform(0.6, 1), draw.uniform(0.3, 1), draw.choice([0, 0, 1]))
            for _ in range(draw.randint(1, 4))
        ]
        costs, required = [draw.randint(0, 9) for _ in parts], draw.uniform(0.6, 0.999)
        enough = []
        for counts in itertools.product(*(range(part[3], 5) for part in parts)):
            chance = math.prod(1 - (1 - s) * (1 - r * d) ** k for (s, r, d, _), k in zip(parts, counts, strict=True))
            added = [k - part[3] for part, k in zip(parts, counts, strict=True)]
            if chance >= required:
                enough.append((sum(map(operator.mul, added, costs)), sum(added), -chance, counts))
        fewest = redundancy.fewest_backups(parts, required, most=4)
        cheapest = redundancy.cheapest_backups(parts, costs, required, most=4)
        outcomes.add(bool(enough))
        if enough:
            assert (cheapest.cost, cheapest.added, cheapest.backups) == (*min(enough)[:2], min(enough)[3])
            assert fewest.backups == min(plan[1:] for plan in enough)[2]
        else:
            assert fewest is cheapest is None
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("subsystems", "costs", "required", "named"),
    [
        ([], [], 0.9, "empty"),
        ([(1.1, 1, 1, 0)], [1], 0.9, "main"),
        ([(0.9, 1, 1, 0.5)], [1], 0.9, "backups"),
        ([(0.9, 1)], [1], 0.9, "each subsystem"),
        (BARE, [1], 0.9, "costs"),
        (BARE, [1, -1], 0.9, "costs"),
        (BARE, [1, 1], 1, "required"),
    ],
)
def test_bad_input_is_named(subsystems, costs, required, named):
    with pytest.raises(ValueError, match=named):
        redundancy.cheapest_backups(subsystems, costs, required)
