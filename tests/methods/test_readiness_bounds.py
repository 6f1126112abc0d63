import numpy as np
import pytest

from apps.methods.readiness_bounds import Outages, interval

RUNS, TRUE = 2000, 0.95
REPAIRS = {
    "exponential": lambda random, size: random.exponential(1, size),
    "log-normal 1": lambda random, size: random.lognormal(-1 / 2, 1, size),
    "log-normal 1.5": lambda random, size: random.lognormal(-(1.5**2) / 2, 1.5, size),
}


@pytest.mark.parametrize("expected", [2, 5, 15, 60])
@pytest.mark.parametrize("repairs", REPAIRS)
def test_coverage_for_an_asset_that_alternates_between_up_and_down(repairs, expected):
    random, size, window = np.random.default_rng(7), (RUNS, 3 * expected + 40), 20.0 * expected
    lengths = REPAIRS[repairs](random, size)
    ends = np.cumsum(random.exponential(19, size) + lengths, axis=1)
    # The window opens on a process already running, and cuts the outages at both its ends.
    seen = ends.clip(200, 200 + window) - (ends - lengths).clip(200, 200 + window)
    outages = Outages.of(np.repeat(np.arange(RUNS), size[1]), seen.ravel(), RUNS)
    low, high = (bound[outages.total > 0] for bound in interval(window - outages.total, outages.total, outages))
    too_high, too_low = (low > TRUE).mean(), (high < TRUE).mean()
    print(f"{repairs}, {expected} failures: covers {1 - too_high - too_low:.2f}, too high {too_high:.2f}")
    assert too_high < 0.11
    assert too_low < 0.11
    assert too_high + too_low > 0.02


def test_more_outages_narrow_it_and_none_give_no_interval():
    outages = Outages.of(np.array([0] * 4 + [1] * 400 + [-1]), np.full(405, 5.0), 3)
    low, high = interval([380, 38_000, 100], [20, 2000, 0], outages)
    assert low[0] < low[1] < TRUE < high[1] < high[0]
    assert np.isnan([low[2], high[2]]).all()


def test_a_negative_time_is_refused():
    with pytest.raises(ValueError, match="down_hours"):
        interval([1], [-1], Outages.of(np.array([0]), [1], 1))
