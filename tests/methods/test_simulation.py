import numpy as np
import pytest

from apps.methods import simulation, weibull


def test_the_papers_line():
    found = simulation.sample(2, 100, [0.60, 0.33, 0.55, 0.12, 0.29, 0.50, 0.05, 0.95, 0.07, 0.83])
    assert (found.fit.shape, -found.c) == pytest.approx(np.polyfit(found.x, found.y, 1))
    assert (found.fit.shape, found.c) == pytest.approx((1.5584, 3.5905), abs=0.004)


def test_repeats_equal_fitting_each_sample_on_its_own():
    many = simulation.repeat(1.7, 250, size=6, repeats=30, seed=4)
    lives = 250 * np.random.default_rng(4).standard_exponential((30, 6)) ** (1 / 1.7)
    fits = [weibull.fit(row, [True] * 6, "regression") for row in lives]
    assert many.shape == pytest.approx([fit.shape for fit in fits])
    assert many.scale == pytest.approx([fit.scale for fit in fits])
    assert many.reliability(40) == pytest.approx([float(fit.reliability(40)) for fit in fits])
    assert many.readiness(4) == pytest.approx([fit.mean_life / (fit.mean_life + 4) for fit in fits])


def test_the_spread_holds_the_truth_and_narrows_with_the_sample():
    few, many = (simulation.Spread.of(simulation.repeat(2, 100, size, 2000, 1).shape) for size in (10, 200))
    assert few.low < many.low < 2 < many.high < few.high


@pytest.mark.parametrize(("size", "repeats"), [(2, 100), (10, 0), (1000, 2001)])
def test_the_work_is_bounded(size, repeats):
    with pytest.raises(ValueError, match="at most"):
        simulation.repeat(2, 100, size, repeats, 1)
