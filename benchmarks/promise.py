"""Whether a promise of 95% is kept in simulated regions whose true rates are known.

python -m benchmarks.promise
"""

from typing import NamedTuple

import numpy as np
from scipy import stats

from apps.methods import demand

PROMISE, MONTHS = 0.95, 36


class Scenario(NamedTuple):
    """Stations have 2 to 8 assets, and gamma rates of shape 2 unless one of them is a `heavy` user."""

    growth: float = 1
    # The coming quarter's rate against the other quarters'. With a peak, the stock is for that quarter.
    peak: float = 1
    heavy: float = 1


SCENARIOS = {
    "Steady": Scenario(),
    "Rising 30% a year": Scenario(growth=1.3),
    "A quarter at three times the others": Scenario(peak=3),
    "One station at four times its neighbours": Scenario(heavy=4),
}


def trial(scenario: Scenario, stations: int, rate: float, regions: int, seed: int = 1) -> tuple[float, float]:
    """The share of periods covered, and the stock against what known rates need. `rate` is uses an asset-year."""
    random, kits = np.random.default_rng(seed), stations * regions
    assets, month = random.integers(2, 9, kits) * 1.0, np.arange(MONTHS + 12)
    judged = slice(None, None, stations if scenario.heavy > 1 else 1)
    level = rate * assets * (np.ones(kits) if scenario.heavy > 1 else random.gamma(2, 1 / 2, kits))
    level[::stations] *= scenario.heavy
    season = np.where(month % 12 < 3, scenario.peak, 1) / (1 + (scenario.peak - 1) / 4)
    monthly = level[:, None] * season * scenario.growth ** ((month + 0.5 - MONTHS / 2) / 12) / 12
    used, exposure = random.poisson(monthly[:, :MONTHS]).astype(np.float64), np.tile(assets[:, None], MONTHS)
    history = demand.History(used, used, used, exposure, exposure, used.sum(axis=1), np.zeros(kits))
    first = np.arange(kits) // stations * stations
    forecast, _evidence = demand.learn(history, 12 * assets, *[demand.Pools(first, first + stations)] * 2)
    ahead = 3 if scenario.peak > 1 else 12
    stock = forecast.law(demand.YEAR_HOURS * ahead / 12).quantile(PROMISE)[judged]
    true = monthly[judged, MONTHS : MONTHS + ahead].sum(axis=1)
    return float(stats.poisson.cdf(stock, true).mean()), float(stock.sum() / stats.poisson.ppf(PROMISE, true).sum())


def main() -> None:
    rates = (0.03, 0.2, 1.5)
    print(f"| Demand | Stations | {' | '.join(f'{rate} an asset-year' for rate in rates)} |\n{'|---' * 5}|")
    for name, scenario in SCENARIOS.items():
        for stations in (25, 8) if scenario.heavy > 1 else (25, 8, 1):
            found = (trial(scenario, stations, rate, max(400, 4000 // stations)) for rate in rates)
            print(f"| {name} | {stations} | {' | '.join(f'{share:.1%} ({stock:.2f})' for share, stock in found)} |")


if __name__ == "__main__":
    main()
