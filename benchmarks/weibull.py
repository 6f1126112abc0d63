"""The point fit of a censored Weibull law, against four other packages on the same lives.

python -m benchmarks.weibull
"""

import os
import statistics
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from apps.methods import weibull

from . import scratch

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Fitter = Callable[[Floats, Flags], tuple[float, float]]
SIZES, ROUNDS, ROUND_SECONDS = (50, 1000, 100_000), 5, 0.1
AGREEMENT = 1e-3


def fitters() -> dict[str, Fitter]:
    """Each gives shape and scale, with the package's plots and printing switched off."""
    os.environ.setdefault("MPLBACKEND", "Agg")
    import lifelines
    import surpyval
    from reliability.Fitters import Fit_Weibull_2P
    from scipy import stats

    def ours(lives: Floats, failed: Flags) -> tuple[float, float]:
        fit = weibull.fit(lives, failed)
        return fit.shape, fit.scale

    def with_surpyval(lives: Floats, failed: Flags) -> tuple[float, float]:
        scale, shape = surpyval.Weibull.fit(x=lives, c=(~failed).astype(int)).params
        return shape, scale

    def with_reliability(lives: Floats, failed: Flags) -> tuple[float, float]:
        fit = Fit_Weibull_2P(lives[failed], lives[~failed], show_probability_plot=False, print_results=False)
        return fit.beta, fit.alpha

    def with_lifelines(lives: Floats, failed: Flags) -> tuple[float, float]:
        fit = lifelines.WeibullFitter().fit(lives, failed)
        return fit.rho_, fit.lambda_

    def with_scipy(lives: Floats, failed: Flags) -> tuple[float, float]:
        shape, _location, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(lives, ~failed), floc=0)
        return shape, scale

    peers = {"SurPyval": with_surpyval, "reliability": with_reliability, "lifelines": with_lifelines}
    return {"Hotovnist": ours, **peers, "SciPy": with_scipy}


def sample(size: int) -> tuple[Floats, Flags]:
    """Shape 1.8 and scale 1,000, cut short at random: about two lives in five are censored."""
    random = np.random.default_rng(size)
    lives, cut = 1000 * random.weibull(1.8, size), random.uniform(0, 2200, size)
    return np.minimum(lives, cut), lives <= cut


def seconds(fitter: Fitter, lives: Floats, failed: Flags) -> float:
    start, fits = time.perf_counter(), 0
    while (spent := time.perf_counter() - start) < ROUND_SECONDS:
        fitter(lives, failed)
        fits += 1
    return spent / fits


def main() -> None:
    programs = fitters()
    print(f"Medians of {ROUNDS} interleaved rounds; {scratch.machine()}")
    for size in SIZES:
        data = sample(size)
        estimates = {name: np.array(fitter(*data), float) for name, fitter in programs.items()}
        rounds = [[seconds(fitter, *data) for fitter in programs.values()] for _round in range(ROUNDS)]
        times = [statistics.median(each) for each in zip(*rounds, strict=True)]
        print(f"{size:,} lives: {min(times[1:]) / times[0]:.0f}× the fastest peer")
        for (name, estimate), spent in zip(estimates.items(), times, strict=True):
            apart = float(np.abs(estimate / estimates["Hotovnist"] - 1).max())
            print(f"  {name:12}{1000 * spent:12.3f} ms  shape {estimate[0]:.5f}  scale {estimate[1]:.2f}  {apart:.0e}")
            if apart > AGREEMENT:
                raise SystemExit(f"{name} disagrees")


if __name__ == "__main__":
    main()
