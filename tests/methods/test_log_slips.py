"""The rules for silences and quantities find slips, and leave chance, seasons and lumpy demand alone."""

import numpy as np
import pytest

from apps.methods.slips import quantities, silences
from apps.methods.slips.silences import DAY, YEAR
from tests.shared import SHARED, needs_shared

START, END = 50 * YEAR, 53 * YEAR
WORK = silences.Work(np.array([START, END]), np.array([1, -1]))


def log(seed, yearly):
    random = np.random.default_rng(seed)
    return np.sort(random.integers(START, END, random.poisson(3 * yearly)))


def gaps(records, signs=()):
    found = silences.silences(records, np.append(records, np.array(signs, np.int64)), WORK, START, END)
    return [each for each in found if each.set_aside]


def without(records, *stretches):
    for low, high in stretches:
        records = records[(records < START + low * YEAR) | (records > START + high * YEAR)]
    return records


@pytest.mark.parametrize("yearly", [1, 4, 12, 50])
def test_a_log_kept_all_along_seldom_has_a_gap(yearly):
    assert sum(bool(gaps(log(seed, yearly))) for seed in range(300)) <= 1


@pytest.mark.parametrize("stretches", [[(0, 2)], [(1.5, 3)], [(1, 2)], [(0.4, 1.1), (1.7, 2.4)], [(0, 1), (2, 3)]])
def test_late_starts_stops_and_holes_are_found(stretches):
    assert sum(len(gaps(without(log(seed, 36), *stretches))) == len(stretches) for seed in range(50)) >= 47


def test_seasonal_use_is_no_gap():
    winters = [(year - 0.3, year + 0.3) for year in range(4)]
    assert not any(gaps(without(log(seed, 100), *winters)) for seed in range(50))


def test_other_signs_of_life_clear_a_silence_and_make_none():
    weekly = np.arange(START, END, 7 * DAY)
    assert gaps(stopped := without(log(1, 36), (1, 3)))
    assert not gaps(stopped, weekly)
    assert not gaps(log(1, 2), weekly[:100])


@pytest.mark.parametrize(
    ("uses", "set_aside"),
    [([1, 1, 2, 1, 450], [450]), ([1, 154_000], [154_000]), ([154_000], [154_000]), ([1, 1, 1, 60], []),
     ([1, 2, 1, 98_000, 154_000], [98_000, 154_000]), ([600], []), ([1, 1, 1, 1, 50, 80, 150], [])],
)  # fmt: skip
def test_only_hundreds_of_times_the_usual_quantity_is_set_aside(uses, set_aside):
    found = quantities.doubtful(np.ones(len(uses), np.int64), np.array(uses, np.float64))
    assert [uses[each.row] for each in found if each.set_aside] == set_aside


@needs_shared
def test_the_car_parts_lumpy_demand_is_no_slip():
    sales = np.genfromtxt(SHARED / "data" / "car-parts.csv", delimiter=",", skip_header=1)[:, 1:]
    part, month = np.nonzero(sales > 0)
    assert part.size > 30_000
    assert not [each for each in quantities.doubtful(part, sales[part, month]) if each.set_aside]
