import math

import pytest
from pytest import approx
from scipy import stats

from apps.methods import forecast, kit_correction, rates, readiness, stockout

PAPER = {"failures": 18, "hours": 26280, "stock": 3, "period_hours": 8760}


def test_the_papers_kit_is_kept_though_it_rarely_lasts():
    decision = kit_correction.decide(**PAPER)
    assert (decision.rate, decision.lower, decision.upper) == approx((6.8493e-4, 9.3344e-5, 8.8512e-4), rel=1e-4)
    assert (decision.rate_low, decision.rate_high) == approx((4.8789e-4, 9.4202e-4), rel=1e-4)
    assert decision.verdict == "keep"
    assert decision.sufficiency == approx(0.1512, abs=5e-5)
    assert not decision.provisional


def test_an_emergency_turns_it_to_increase():
    decision = kit_correction.decide(**PAPER, load_factor=1.4)
    assert (decision.rate, decision.verdict) == (approx(9.5890e-4, rel=1e-4), "increase")
    assert decision.sufficiency == approx(0.0323, abs=5e-5)


def test_any_norm_from_two_to_ten_is_kept():
    verdicts = [kit_correction.decide(**PAPER | {"stock": stock}).verdict for stock in range(12)]
    assert verdicts == ["increase"] * 2 + ["keep"] * 9 + ["decrease"]


def test_no_failures_does_not_mean_failure_proof():
    decision = kit_correction.decide(**PAPER | {"failures": 0, "stock": 0})
    assert (decision.rate, decision.rate_low, decision.lower, decision.verdict) == (0, 0, 0, "keep")
    assert decision.rate_high == approx(8.7617e-5, rel=1e-4)
    assert decision.sufficiency == approx(math.exp(-0.5 / 3))
    assert rates.estimate(0, 26280).mean_life is None


def test_short_history_and_an_unsure_decrease_are_provisional():
    assert kit_correction.decide(3, 4000, 3, 8760).provisional
    assert kit_correction.decide(**PAPER | {"stock": 11}).provisional
    assert not kit_correction.decide(**PAPER | {"stock": 30}).provisional


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("failures", -1),
        ("failures", "many"),
        ("hours", 0),
        ("hours", math.nan),
        ("stock", 1.5),
        ("period_hours", math.inf),
        ("probability", 1),
        ("load_factor", 0),
    ],
)
def test_bad_input_names_the_argument(name, value):
    with pytest.raises(ValueError, match=name):
        kit_correction.decide(**PAPER | {name: value})


def test_worked_stockout_shares():
    assert stockout.periodic([0, 3], 6) == approx([1, 0.51363], abs=5e-6)
    assert stockout.one_for_one([0, 3], 2) == approx([1, 0.21053], abs=5e-6)


@pytest.mark.parametrize("demand", [0.01, 0.7, 6, 90, 2000])
def test_stockout_shares_equal_their_definitions(demand):
    loss = 1.0
    for stock in range(1, 40):
        loss = demand * loss / (stock + demand * loss)
        assert stockout.one_for_one(stock, demand) == approx(loss, rel=1e-4)
        met = stats.poisson.sf(range(stock), demand).sum()
        assert stockout.periodic(stock, demand) == approx(1 - met / demand, abs=1e-9)


def test_readiness_indicators():
    assert readiness.observed(90, 10) == approx(0.9)
    assert readiness.utilisation(90, 10, 20) == approx(0.75)
    assert readiness.modelled(1000, 10, readiness.waiting([0.5, 0.25], [72, 40], [0.5, 1])) == approx(1000 / 1038)
    assert readiness.modelled(1400, 10, load_factor=1.4) == approx(1000 / 1010)
    assert readiness.operational(0.9, 100, 10) == approx(0.9 * math.exp(-0.1))
    assert readiness.fleet([3, 1], [0.9, 0.5]) == approx(0.8)
    with pytest.raises(ValueError, match="up"):
        readiness.observed(0, 0)


def test_the_papers_kit_needs_eleven_at_a_steady_rate_and_twelve_if_it_may_drift():
    history = [[6, 6, 6]], [[8760] * 3]
    assert [forecast.from_own_history(*history, 8760 * load).stock.item() for load in (1, 1.4)] == [11, 15]
    assert [forecast.recommend(*history, 8760 * load).item() for load in (1, 1.4)] == [12, 16]


@pytest.mark.parametrize("counts", [[0, 0, 0], [0, 18, 0], [1, 0, 0], [400, 310, 520]])
def test_recommended_stock_is_the_negative_binomial_quantile(counts):
    result = forecast.from_own_history([counts], [[1, 1, 1]], 1)
    success = result.mean / result.variance
    assert result.stock == stats.nbinom.ppf(0.95, result.mean * success / (1 - success), success)


def test_bursts_raise_the_dispersion():
    assert forecast.from_own_history([[0, 18, 0]], [[1, 1, 1]], 1).dispersion == approx([(36 + 2) / (2 + 2)])
