import pickle
from datetime import timedelta

import numpy as np
import pytest
from django.urls import reverse
from pytest import approx
from scipy import stats

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.engine.facts import regions
from apps.analysis.engine.kits import pooling
from apps.analysis.sentences import kits as sentences
from apps.core import clock
from apps.methods import forecast
from tests import make
from tests.analysis.conftest import analyse

YEAR = 8760
USES = [0, 1, 9, 2, 14]


@pytest.fixture
def region(db):
    return make.unit("REG", log_start="2020-01-01")


def logging_unit(parent, code, *seals, days=("2023-02-01", "2023-11-01"), **line):
    """With an asset for each count of seals, and a log that names parts all year."""
    unit = make.unit(code, parent)
    for count in seals:
        asset = make.asset(unit)
        for day in days:
            make.record(asset, day, day, {"Oil": 1}, kind="maintenance")
        if count:
            make.record(asset, days[0], days[0], {"Seal": count})
        make.line(unit, **({"store": "object", "asset": asset} if len(seals) > 1 else {}), **line)
    return unit


def stations(parent, uses=USES):
    return [logging_unit(parent, f"{parent.code}-{index}", count) for index, count in enumerate(uses)]


def advice(unit, viewed_from=None, store=None, **options):
    results = analyse(viewed_from or unit, **options).line_results
    return next(x.forecast for x in results if x.unit == unit and x.line.id and store in (None, x.line.store))


def expected(uses, position, load=1):
    prior = forecast.fit_prior(np.array(uses)[:, None], np.full((len(uses), 1), YEAR))
    return forecast.predict(prior, uses[position], YEAR, YEAR * load)


@pytest.mark.parametrize(("emergency", "load"), [(False, 1), (True, 1.4)])
def test_a_line_is_pooled_with_its_region_from_whichever_level(region, emergency, load):
    unit, wanted = stations(region)[2], expected(USES, 2, load)
    found = advice(unit, emergency=emergency)
    assert found == advice(unit, region, emergency=emergency)
    assert (found.basis, found.pooled_kits, found.sets) == ("pooled", 5, wanted.stock)
    assert (found.mean, found.variance, found.own_weight) == approx(
        (wanted.mean, wanted.variance, float(wanted.own_weight))
    )


def test_regions_of_a_large_country_are_pooled_apart(region, monkeypatch):
    monkeypatch.setattr(regions, "MAX_UNITS", 6)
    made = [
        (stations(make.unit(code, region), uses)[1], uses) for code, uses in (("N", USES), ("S", [30, 3, 20, 8, 50]))
    ]
    priors = pooling.priors(Scope(region), make.day("2023-01-01"), make.day("2023-12-31"))
    assert pickle.loads(pickle.dumps(priors)) == priors
    for unit, uses in made:
        assert regions.region_of([unit.pk, region.pk]) == {unit.pk: unit.parent_id, region.pk: region.pk}
        assert advice(unit) == advice(unit, region)
        assert advice(unit).mean == approx(expected(uses, 1).mean)


def test_warehouses_and_twin_lines_add_nothing_to_the_pool(region):
    units = stations(region)
    before = advice(units[0])
    make.line(region, store="warehouse")
    make.line(units[4], store="warehouse")
    assert advice(units[0]) == before
    assert advice(units[4], store="warehouse") == advice(units[4], store="group")
    whole = advice(region)
    assert (whole.basis, whole.own_weight, whole.mean) == ("subtree", 1, approx(sum(USES) + 0.5))


def test_neighbours_are_counted_in_the_sets_of_the_line_that_asks(region):
    stations(region, [4 * count for count in USES])
    unit = logging_unit(region, "SETS", 12, set_size=4)
    assert advice(unit).mean == approx(expected([*USES, 3], 5).mean)


def test_silence_is_not_reliability(region):
    unit = stations(region, [0] * 5)[0]
    make.asset(make.unit("NO-LOG", region))
    for day in ("2023-02-01", "2023-11-01"):
        make.record(make.asset(make.unit(f"NO-PARTS-{day}", region)), day, day)
    logging_unit(region, "STOPPED", 0, days=["2023-01-11"])
    found = advice(unit)
    assert (found.pooled_kits, found.prior_exposure) == (6, approx(4 * YEAR + 100 * 24, abs=1))


@pytest.mark.parametrize("others", [[[3, 9, 0, 1, 20]], [[3, 9, 0], [1, 20]]])
def test_one_or_two_other_units_leave_no_trace_however_many_kits_they_have(region, others):
    unit = logging_unit(region, "OWN", 2, period_days=90)
    alone = advice(unit)
    for index, seals in enumerate(others):
        logging_unit(region, f"N{index}", *seals)
    assert advice(unit) == alone
    assert (alone.basis, alone.own_weight) == ("too_few", 1)


def test_a_district_cannot_take_its_own_figures_away_to_find_the_one_unit_outside(region):
    unit = stations(make.unit("DISTRICT", region))[0]
    before = advice(unit)
    outsider = logging_unit(region, "OUT", 40)
    assert advice(unit) == before
    assert (before.pooled_kits, advice(outsider).pooled_kits) == (5, 6)


def test_the_bursts_of_one_neighbour_are_not_shown(region):
    unit = logging_unit(region, "OWN", 0, period_days=90)
    stations(region, [0, 0, 0, 40])
    assert (advice(unit).basis, advice(unit).dispersion) == ("pooled", 1)
    for code in "AB":
        logging_unit(region, code, 40)
    assert advice(unit).dispersion == approx((3 * 120 + 2) / (3 * 3 + 2), rel=1e-3)


def test_todays_failure_counts_at_once_for_its_own_kit_and_leaves_the_prior_alone(region):
    today = clock.today()
    days = [str(today - timedelta(days=30))]
    unit, *_others = [logging_unit(region, f"S{index}", count, days=days) for index, count in enumerate(USES)]

    def now():
        scope = Scope(unit)
        return Analysis(scope, Period.chosen(scope, today - timedelta(days=60))).kits[0].forecast

    before = now()
    make.record(unit.assets.get(), str(today), parts={"Seal": 5})
    assert (now().prior_shape, now().prior_exposure) == (before.prior_shape, before.prior_exposure)
    assert now().mean / before.mean == approx(1 + 5 / before.prior_shape, rel=1e-3)


def test_page_document_and_report_say_what_the_stock_rests_on(region, client, owner, command, report):
    unit, weight = stations(region)[2], float(expected(USES, 2).own_weight)
    period, flags = {"from": "2023-01-01", "to": "2023-12-31"}, ("--from", "2023-01-01", "--to", "2023-12-31")
    [line] = report(unit.code, *flags)["kits"]
    assert line["forecast"]["own_weight"] == approx(weight)
    client.force_login(owner)
    for text in (
        client.get(reverse("kit_line", args=[unit.pk, line["id"]]), period).text,
        client.get(reverse("kit_justification", args=[unit.pk]), period | {"line": line["id"]}).text,
        " ".join(command("report", unit.code, *flags).split()),
    ):
        assert f"rests {weight:.0%} on this kit’s own history and {1 - weight:.0%} on its neighbours’" in text
        assert f"= {weight:.3f}" in text


def test_a_kit_that_uses_more_than_its_neighbours_is_told_both_stocks(region, client, owner):
    *_others, usual, hungry = stations(region, [3, 3, 3, 3, 3, 3, 10])
    [result] = analyse(hungry).kits
    assert result.recommended < result.enough_at_own_rate == stats.poisson.ppf(0.95, 10) == 15
    assert f"hold {result.recommended} going by the neighbours’ lower use as well, or 15" in sentences.verdict(result)
    assert "neighbours" not in sentences.verdict(analyse(usual).kits[0])
    client.force_login(owner)
    paper = client.get(reverse("kit_justification", args=[hungry.pk]), {"from": "2023-01-01", "to": "2023-12-31"})
    assert "history alone would call for 15." in paper.text
