import numpy as np
import pytest
from scipy import stats

from apps.methods import coverage, kit_correction


@pytest.mark.parametrize("level", [0.5, 0.9, 0.95])
def test_the_lowest_kept_norm_is_kept_and_one_less_is_not(level):
    demands = [0, 0.01, 0.9, 3, 6, 41.5, 2000]
    for demand, norm in zip(demands, coverage.lowest_kept(demands, level).tolist(), strict=True):
        assert kit_correction.decide(demand, 1, norm, 1, level).verdict == "keep"
        assert norm == 0 or kit_correction.decide(demand, 1, norm - 1, 1, level).verdict == "increase"


@pytest.mark.parametrize("won", [0, 17, 40])
def test_one_group_gives_wilsons_interval(won):
    assert coverage.share_interval([won], [40]) == pytest.approx(stats.binomtest(won, 40).proportion_ci(0.9, "wilson"))


def test_the_interval_holds_when_groups_fail_together():
    draw, tried = np.random.default_rng(1), np.full(30, 20)
    runs = [draw.binomial(tried, draw.beta(1.6, 0.4, 30)) for _ in range(600)]

    def held(intervals):
        return np.mean([low <= 0.8 <= high for low, high in intervals])

    assert held(coverage.share_interval(won, tried) for won in runs) > 0.86
    assert held(coverage.share_interval([won.sum()], [600]) for won in runs) < 0.6


def test_more_successes_than_trials_are_refused():
    with pytest.raises(ValueError, match="successes"):
        coverage.share_interval([3], [2])
