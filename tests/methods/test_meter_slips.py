"""The rules for one meter, on values given as {day: km}."""

import math

import numpy as np
import pytest

from apps.methods.slips.meters import ENGINE_HOURS, KILOMETRES, Sign, Values, judge


def judged(values, entered=math.nan, replaced=(), limits=KILOMETRES):
    days, shown = np.array(values if isinstance(values, list) else list(values.items()), float).T
    marks = np.isin(np.arange(days.size), replaced)
    hours, none = days * 24, np.zeros(days.size, bool)
    given = Values(np.ones(days.size, int), hours, hours + 23.99, shown, np.full(days.size, entered * 24), none, marks)
    return judge(given, limits)


def yearly(*values):
    return {365 * year: value for year, value in enumerate(values, 1)}


def aside(verdict):
    return {at: verdict.doubts[at].likely[:1] for at in np.flatnonzero(verdict.set_aside).tolist()}


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ((102_000, 19_800, 31_000, 40_500), {0: (10_200,)}),
        ((1020, 19_800, 31_000, 40_500), {0: (10_200,)}),
        ((0, 19_800, 31_000, 40_500), {0: ()}),
        ((10_200, 1980, 31_000, 40_500), {1: (19_800,)}),
        ((10_200, 0, 0, 0, 0, 60_100), {1: (), 2: (), 3: (), 4: ()}),
        ((10_200, 19_800, 31_000, 405_000), {3: (40_500,)}),
        ((10_200, 19_800, 31_000, 4050), {3: (40_500,)}),
        ((10_200, 198_000, 31_000, 4050, 50_300), {1: (19_800,), 3: (40_500,)}),
        ((10_200, 198_000, 310_000, 40_500, 50_300), {1: (19_800,), 2: (31_000,)}),
        ((10_200, 19_800, 29_900, 405_000, 503_000), {3: (40_500,), 4: (50_300,)}),
        ((10_200, 198_000), {1: (19_800,)}),
    ],
)
def test_slips_are_singled_out_wherever_they_stand(values, expected):
    verdict = judged(yearly(*values), entered=0)
    assert aside(verdict) == expected
    assert not verdict.stretch.any()
    assert not verdict.second_hand.any()


def test_an_extra_digit_in_engine_hours():
    assert aside(judged(yearly(210, 400, 630, 8200), 0, limits=ENGINE_HOURS)) == {3: (820,)}


def test_a_deployment_is_listed_and_counts():
    verdict = judged({0: 50_000, 30: 50_300, 60: 50_600, 90: 50_900, 95: 54_700})
    assert (aside(verdict), verdict.doubts[4].sign) == ({}, Sign.ODD_PACE)


def test_values_of_one_day_have_no_order():
    assert judged([(0, 5000), (30, 5900), (30, 5600), (60, 6500)]).doubts == {}


def test_a_fall_that_goes_on_rising_is_a_new_meter():
    verdict = judged(yearly(10_000, 20_000, 4000, 14_000), entered=0)
    assert (aside(verdict), verdict.stretch.tolist()) == ({}, [0, 0, 1, 1])


def test_a_rollover_is_joined_exactly():
    verdict = judged({0: 97_000, 30: 98_200, 60: 99_400, 90: 500, 120: 1700}, replaced=[3])
    assert (verdict.total.tolist(), verdict.doubts) == ([97_000, 98_200, 99_400, 100_500, 101_700], {})


def test_the_run_between_two_meters_follows_the_pace():
    verdict = judged(yearly(10_000, 20_000, 30_000, 4000, 14_000), replaced=[3])
    assert verdict.total[3:] == pytest.approx([40_000, 50_000], rel=0.001)


def test_second_hand_needs_no_reading_on_arrival():
    assert judged(yearly(70_000, 80_000, 90_000), entered=0).second_hand.tolist() == [True, False, False]
    assert not judged(yearly(70_000, 80_000, 90_000), entered=-2000).second_hand.any()


def test_random_values_blame_nobody_in_particular():
    trips = np.random.default_rng(1).integers(1, 900, 60)
    verdict = judged(dict(zip(range(0, 600, 10), trips, strict=True)))
    assert (aside(verdict), verdict.stretch[-1] > 15) == ({}, True)
