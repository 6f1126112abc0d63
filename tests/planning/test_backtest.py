from datetime import date, timedelta

import pytest
from django.urls import reverse

from apps.analysis.engine import Analysis, Period, Scope
from apps.api.routers.backtest import BacktestAnswer, get_backtest
from apps.planning.backtest import Backtest, Rule, known_on
from apps.planning.backtest_scores import Scores
from apps.units.models import Unit
from tests import make

YEARS = Period(date(2021, 1, 1), date(2023, 12, 31))
QUERY = "?from=2021-01-01&to=2023-12-31"


def use(asset, year, times, part="Seal", **fields):
    for index in range(times):
        make.record(asset, f"{year}-{index + 1:02}-01", parts={part: 1}, **fields)


@pytest.fixture
def tanker(cast):
    """Logged from 2021. It used 6, 2 and 9 seals a year, against a norm of 3."""
    Unit.objects.filter(pk=cast.region.pk).update(log_start="2021-01-01")
    asset = make.asset(cast.station)
    make.line(cast.station, norm=3, price=100)
    for year, times in ((2021, 6), (2022, 2), (2023, 9)):
        use(asset, year, times)
    return asset


def replay(unit):
    return Backtest(Analysis(Scope(unit), YEARS))


def test_each_year_meets_the_stocks_of_its_eve(cast, tanker):
    found = replay(cast.station)
    assert [(t.day, t.used, t.stock[Rule.NORM], t.stock[Rule.LOWEST_KEPT]) for t in found.trials] == [
        (date(2023, 1, 1), 9, 3, 1),
        (date(2022, 1, 1), 2, 3, 2),
    ]
    assert found.left_out.unforeseen == 1
    for trial in found.trials:
        scope = Scope(cast.station)
        [shown] = Analysis(scope, Period.chosen(scope, last=trial.day - timedelta(days=1))).line_results
        assert trial.stock[Rule.RECOMMENDED] == shown.recommended
    norm, lowest, _recommended = Scores.of(found.trials).rules
    assert (norm.lasted, norm.short, norm.cost, norm.share) == (1, 6, 300, None)
    assert (lowest.lasted, lowest.short, lowest.cost) == (1, 8, 150)


def test_planned_use_counts_and_the_lowest_norm_gets_it_back(cast, tanker):
    """Five planned seals in the two years before 2023 are two whole ones a year, on top of the test's 1."""
    use(tanker, 2022, 5, kind="maintenance")
    assert [(t.used, t.stock[Rule.LOWEST_KEPT]) for t in replay(cast.station).trials] == [(9, 1 + 2), (2 + 5, 2)]


def test_only_a_stock_that_must_last_the_period_by_itself_is_tried(cast, tanker):
    make.line(cast.region, store="warehouse")
    make.line(cast.region, "Hose", store="warehouse")
    make.line(cast.station, "Belt", resupply_hours=100)
    for year in (2021, 2022, 2023):
        use(tanker, year, 3, "Hose")
        use(tanker, year, 3, "Belt")
    found = replay(cast.region)
    assert {(t.line.part, t.line.store) for t in found.trials} == {("Seal", "group"), ("Hose", "warehouse")}
    assert [t.used for t in found.trials if t.line.part == "Hose"] == [3, 3]
    assert (found.left_out.one_for_one, found.left_out.behind_kits) == (1, 1)


def test_later_records_do_not_reach_an_earlier_day(cast, tanker):
    """Neither the unit's own, nor its neighbours', nor through the part list that a first use extends."""
    ladder = make.asset(cast.station, "Ladder")
    others = []
    for index in range(6):
        unit = make.unit(f"N{index}", cast.region)
        make.line(unit)
        make.asset(unit, "Ladder")
        others.append(make.asset(unit))
        use(others[-1], 2021, index)

    def known():
        found, day = replay(cast.station), date(2022, 1, 1)
        [result] = known_on(Scope(cast.station), day, YEARS.now).line_results
        assert result.forecast.basis == "pooled"
        stocks = {each.day: each.stock for each in found.trials if each.line.part == "Seal"}
        return (result.assets, result.decision, result.forecast, stocks[day]), stocks[date(2023, 1, 1)]

    before, next_year = known()
    for asset in (tanker, ladder, *others):
        make.record(asset, "2022-01-01", parts={"Seal": 30, "Hose": 1})
    assert known()[0] == before
    assert known()[1] != next_year


def test_periods_of_a_line_do_not_overlap_and_count_sets(cast, tanker):
    make.line(cast.station, "Plug", norm=4, set_size=4, period_days=100)
    for year in (2021, 2022, 2023):
        make.record(tanker, f"{year}-08-01", parts={"Plug": 8})
    plugs = [each for each in replay(cast.station).trials if each.line.part == "Plug"]
    assert [each.used for each in plugs] == [8, 0, 8, 0, 8]
    assert all(each.stock[Rule.RECOMMENDED] % 4 == 0 for each in plugs)


def test_a_year_with_no_asset_at_work_is_no_trial(cast, tanker):
    make.move(tanker, "2023-01-01", state="laid_up")
    assert [each.day.year for each in replay(cast.station).trials] == [2022]


def test_a_log_that_stopped_proves_nothing(cast, tanker):
    make.line(cast.neighbour)
    make.line(cast.region, "Hose", store="warehouse")
    use(make.asset(cast.neighbour), 2021, 3)
    found = replay(cast.region)
    assert (found.left_out.silent, {each.unit for each in found.trials}) == (2, {cast.station.name, cast.region.name})


def test_a_part_with_no_price_is_listed_and_not_free(cast, tanker):
    use(tanker, 2021, 3, "Hose")
    scores = Scores.of(replay(cast.station).trials)
    hose = next(part for part in scores.parts if part.unpriced)
    assert scores.unpriced == ["Hose"]
    assert (hose.rules[-1].cost, hose.rules[-1].pieces > 0) == (None, True)


def test_the_page_gives_shares_only_with_enough_history(cast, client, tanker):
    client.force_login(cast.viewer)
    url = reverse("backtest", args=[cast.station.pk])
    assert "too little history to replay" in client.get(url + "?from=2021-01-01&to=2021-12-31").text
    assert client.get(url + "?on=2023-12-31").url == url + QUERY
    thin = client.get(url + QUERY)
    assert "too little history to give shares" in thin.text
    assert not thin.context["chart"]
    for index in range(9):
        make.line(cast.station, f"Idle {index}")
    assert "today’s norms in 95%" in client.get(url + QUERY).text
    assert "ran out" in client.get(f"{url}{QUERY}&part={make.part().pk}").text


def test_the_api_gives_the_same_counts(cast, rf, tanker):
    request = rf.get("/" + QUERY)
    request.user = cast.viewer
    answer = BacktestAnswer.model_validate(get_backtest(request, cast.station.pk, None))
    assert (answer.trials, answer.used, answer.parts[0].part) == (2, 11, "Seal")
    assert [(each.lasted, each.share, each.cost) for each in answer.rules[:2]] == [(1, None, 300), (1, None, 150)]
