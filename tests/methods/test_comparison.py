import math

import numpy as np
import pytest
from scipy import stats

from apps.methods.comparison import clustered_p_value, compare, holm


def test_the_papers_example():
    result = compare(120, 30, 100, 15)
    assert (result.larger, result.larger_failures, result.scaled_failures, result.difference) == (1, 30, 18, 12)
    assert result.threshold == pytest.approx(9.798, abs=5e-4)
    assert (result.differ, result.paper_better, result.conditions_hold) == (True, 2, True)
    assert result.equal_probability == pytest.approx(0.22668, abs=5e-6)
    assert result.equal_probability_approx == pytest.approx(0.22313, abs=5e-6)
    assert result.p_value == pytest.approx(0.13355, abs=5e-6)
    assert (result.better, result.significant) == (None, False)
    assert result.ratio == pytest.approx(5 / 3)


def test_the_order_of_the_fleets_only_changes_their_names():
    one, other = compare(120, 60, 100, 15), compare(100, 15, 120, 60)
    assert (one.better, one.paper_better, other.better, other.paper_better, other.larger) == (2, 2, 1, 1, 2)
    assert other.p_value == pytest.approx(one.p_value)
    assert other.equal_probability == one.equal_probability
    assert other.ratio_low == pytest.approx(1 / one.ratio_high)


def test_the_p_value_and_the_interval_are_scipys():
    random = np.random.default_rng(5)
    for case in range(200):
        sizes = random.integers(1, 4, 2) if case % 2 else random.uniform(0.2, 200, 2)
        first, second = (int(count) for count in random.integers(0, random.choice([4, 40, 4000]), 2))
        if not first + second:
            continue
        ours = compare(sizes[0], first, sizes[1], second)
        theirs = stats.binomtest(first, first + second, sizes[0] / sizes.sum())
        assert ours.p_value == pytest.approx(theirs.pvalue, rel=1e-7, abs=1e-200)
        bounds = [
            share / (1 - share) * sizes[1] / sizes[0] if share < 1 else math.inf for share in theirs.proportion_ci()
        ]
        assert [ours.ratio_low, ours.ratio_high] == pytest.approx(bounds, rel=1e-6)


@pytest.mark.parametrize(("first", "second", "paper"), [(100, 100, 0.16), (200, 20, 0.55)])
def test_how_often_equal_types_are_called_different(first, second, paper):
    def outcomes(size):
        chances = stats.poisson.pmf(np.arange(150), 0.3 * size)
        return [(count, chance) for count, chance in enumerate(chances) if chance > 1e-5]

    by_paper = by_exact_test = 0
    for one, chance_one in outcomes(first):
        for two, chance_two in outcomes(second):
            result = compare(first, one, second, two)
            by_paper += result.differ * chance_one * chance_two
            by_exact_test += result.significant * chance_one * chance_two
    assert by_paper == pytest.approx(paper, abs=0.01)
    assert 0.02 < by_exact_test <= 0.05


def test_no_failures_show_nothing():
    result = compare(10, 0, 12, 0)
    assert (result.p_value, result.equal_probability, result.equal_probability_approx) == (1, 1, 1)
    assert (result.ratio, result.ratio_low, result.ratio_high, result.differ) == (None, 0, math.inf, False)


def test_a_fleet_without_failures_bounds_the_ratio_on_one_side():
    result = compare(10, 9, 10, 0)
    assert (result.better, result.ratio, result.ratio_high) == (2, math.inf, math.inf)
    assert result.ratio_low > 1


@pytest.mark.parametrize(
    ("sizes", "close", "large"), [((100, 51), True, True), ((100, 50), False, True), ((4, 5), True, False)]
)
def test_the_papers_conditions(sizes, close, large):
    result = compare(sizes[0], 3, sizes[1], 3)
    assert (result.sizes_close, result.sizes_large, result.conditions_hold) == (close, large, close and large)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ((0, 1, 1, 1), "count_1"),
        ((1, -1, 1, 1), "failures_1"),
        ((1, 1, math.nan, 1), "count_2"),
        ((1, 1, 1, 1.5), "failures_2"),
        ((1, 1, 1, 1e30), "failures_2"),
        ((1e300, 1, 1, 1), "count_1"),
        ((1, 1, 1, 1, 1), "significance"),
    ],
)
def test_bad_input_is_named(arguments, name):
    with pytest.raises(ValueError, match=name):
        compare(*arguments)


def test_holms_correction_keeps_the_order_of_the_p_values():
    assert holm([0.04, 0.01, 0.03, 0.6, 0.9]) == pytest.approx([0.12, 0.05, 0.12, 1, 1])
    assert holm([]).size == 0


def test_clustered_failures_fool_the_exact_test_but_seldom_the_check_for_them():
    random, exact, checked = np.random.default_rng(7), 0, 0
    for _ in range(1000):
        counts = random.poisson(random.gamma(2, 3, (2, 12)))
        first, second = counts.sum(axis=1).tolist()
        dispersion = (counts.var(axis=1, ddof=1) / counts.mean(axis=1)).mean()
        exact += compare(12, first, 12, second).significant
        checked += clustered_p_value(12, first, 12, second, dispersion, 22) < 0.05
    assert exact > 250
    assert 30 < checked < 80
