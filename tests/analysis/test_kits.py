import math
from datetime import timedelta

import pytest
from scipy import special, stats

from apps.analysis.sentences import kits as sentences
from apps.core import clock
from apps.units.models import Emergency
from tests import make
from tests.analysis.conftest import analyse


def use(asset, times, name="Seal", quantity=1, **fields):
    for month in range(1, times + 1):
        make.record(asset, f"2023-{month:02}-05", f"2023-{month:02}-05 10:00", {name: quantity}, **fields)


def test_each_kind_of_store_is_judged_on_the_assets_that_it_serves(station):
    region = station.parent
    kitted, plain, elsewhere = make.asset(station), make.asset(station), make.asset(make.unit("OTHER", region))
    make.asset(station, "Console")
    for asset, times in ((kitted, 1), (plain, 2), (elsewhere, 4)):
        use(asset, times)
    own, group = make.line(station, store="object", asset=kitted), make.line(station)
    warehouse = make.line(region, store="warehouse")
    found = {each.line.id: (each.demand, each.assets, each.hours) for each in analyse(region).kits}
    assert found == {own.pk: (1, 1, 8760), group.pk: (2, 1, 8760), warehouse.pk: (7, 3, 8760), None: (4, 1, 8760)}


def test_a_line_reads_the_same_from_its_station_and_from_the_region(example, report):
    example("region")
    period = ("--from", "2021-01-01", "--to", "2023-12-31")
    from_region = [line for line in report("GU", *period)["kits"] if line["unit"] == "DPRCH-2"]
    assert from_region == report("DPRCH-2", *period)["kits"]


def test_a_part_that_no_type_uses_counts_every_asset_and_half_a_failure(station):
    make.asset(station), make.asset(station, "Console")
    make.line(station, "Fuse", norm=1)
    [result] = analyse(station).kits
    assert (result.assets, result.decision.rate) == (2, 0)
    assert result.decision.sufficiency == pytest.approx(stats.poisson.cdf(1, 0.5))
    assert (result.sufficiency_on_hand, result.at_risk) == (None, False)
    assert "The stock has never been counted." in sentences.remarks(result)


def test_a_line_that_serves_nothing_has_no_verdict(station):
    make.line(station)
    [result] = analyse(station).kits
    assert (result.verdict, result.recommended, result.hours) == (None, None, None)
    assert "serves no asset" in sentences.finding(result)


def test_planned_use_is_shown_apart_and_bulk_materials_get_no_statistics(station):
    asset = make.asset(station)
    make.part("Foam", measure="l")
    make.line(station), make.line(station, "Foam", norm=200)
    use(asset, 2), use(asset, 3, kind="maintenance"), use(asset, 1, "Oil filter", kind="maintenance")
    use(asset, 2, "Foam", 40)
    assert [(each.line.part, each.demand, each.planned) for each in analyse(station).kits] == [("Seal", 2, 3)]


def test_sets_are_suggested_and_then_recommended_whole(station):
    use(make.asset(station), 3, "Plug", 4)
    line = make.line(station, "Plug", norm=10)
    assert analyse(station).kits[0].suggested_set_size == 4
    line.set_size = 4
    line.save()
    [result] = analyse(station).kits
    assert (result.suggested_set_size, result.recommended % 4) == (None, 0)
    assert result.decision.sufficiency == pytest.approx(stats.poisson.cdf(2, 3))


def test_stock_on_hand_has_to_last_only_until_the_next_replenishment(station):
    use(make.asset(station), 12)
    make.line(station, on_hand=2, next_replenishment=clock.today() + timedelta(days=10))
    [result] = analyse(station).kits
    assert 239 <= result.hours_left <= 265
    # Twelve failures leave the rate in doubt, so the law is negative binomial.
    mean, shape = 12.5 / 8760 * result.hours_left, 1 / result.forecast.rate_doubt
    assert result.sufficiency_on_hand == pytest.approx(stats.nbinom.cdf(2, shape, shape / (shape + mean)), abs=1e-3)


def test_one_for_one_resupply_uses_erlangs_loss(station):
    use(make.asset(station), 12)
    make.line(station, norm=3, resupply_hours=1460)
    [result] = analyse(station).kits
    mean, bursts = result.forecast.mean, result.forecast.variance / result.forecast.mean
    assert mean == pytest.approx(12.5 / 6, rel=0.03)
    # Hayward's rule, with Erlang's formula continued between whole stocks.
    stock, load = 3 / bursts, mean / bursts
    erlang = load**stock * math.exp(-load) / (special.gammaincc(stock + 1, load) * special.gamma(stock + 1))
    assert result.stockout_share == pytest.approx(erlang, abs=1e-3)


def test_the_load_factor_is_the_types_unless_the_emergency_has_its_own(station):
    make.equipment_type(load_factor=2)
    use(make.asset(station), 6)
    assert analyse(station, emergency=True).kits[0].decision.rate == pytest.approx(2 * 6 / 8760)
    Emergency.objects.create(unit=station.parent, name="Flood", first_day=make.day("2023-12-31"), load_factor=3)
    assert analyse(station, emergency=True).kits[0].decision.rate == pytest.approx(3 * 6 / (8760 + 2 * 24))
