import json
from datetime import date, timedelta

import pytest
from django.db import connection
from django.template.loader import render_to_string
from django.test.utils import CaptureQueriesContext

from apps.analysis.engine import Analysis
from apps.analysis.engine.readiness.tally import Tally, tally_rows
from apps.core import clock
from apps.dashboard import charts
from apps.dashboard.board import Board
from apps.dashboard.charts import components, down_time, months, reserves
from apps.dashboard.charts.grouping import Grouping
from apps.spares.models import Kit, Movement
from tests import make
from tests.analysis.conftest import analyse


def board(unit, kind=None):
    return Board(analyse(unit), kind and make.equipment_type(kind).pk, "?from=2023-01-01")


def drawn(unit, kind=None):
    return charts.of(board(unit, kind))["charts"]


def weekly(asset, weeks, hours):
    for week in range(weeks):
        day = date(2023, 1, 2) + timedelta(weeks=week)
        make.record(asset, f"{day} 01:00", f"{day} {1 + hours:02}:00", of="Pump")


@pytest.fixture
def region(db):
    return make.unit("REG", log_start="2020-01-01")


@pytest.fixture
def mixed(region):
    north, south = make.unit("North", region), make.unit("South", region, readiness_target=0.5)
    first, second = make.asset(make.unit("N1", north)), make.asset(south, "Radio")
    make.record(first, "2022-12-20", "2023-01-03", of="Pump")
    make.record(first, "2023-01-25", "2023-03-05", arrived="2023-03-01", of="Pump")
    make.record(first, "2023-02-10", "2023-02-12", of="Valve")
    make.record(first, "2023-03-04", "2023-03-07", kind="maintenance")
    make.move(first, "2023-02-20", south)
    make.record(second, "2023-06-01")
    make.record(second, "2023-12-01", "2023-12-03", of="Aerial")
    make.record(make.asset(region), "2023-12-30", is_open=True)
    return region


@pytest.mark.parametrize("kind", [None, "Tanker"])
def test_every_chart_adds_up_to_the_tally(mixed, kind):
    whole = board(mixed, kind)
    tally, shown, sample = whole.whole.tally, drawn(mixed, kind), Grouping(whole)
    cells = [cell for *_row, cells in shown["heat"].rows for cell in cells if cell]
    for parts in (shown["ranking"].rows, cells):
        assert [sum(x) for x in zip(*(part.figure.tally for part in parts), strict=True)] == pytest.approx(tally)
    hours = [sum(x) for x in zip(*(split.hours for split in down_time.splits(sample)), strict=True)]
    assert hours == pytest.approx([tally.down_hours - tally.waiting_hours, tally.waiting_hours, tally.servicing_hours])
    assert min(hours) > 0
    assert sum(cause.failures for cause in components.causes(whole)) == tally.failures


@pytest.mark.parametrize("kind", [None, "Radio"])
def test_each_month_is_the_engines_tally_of_it(mixed, kind):
    whole = board(mixed, kind)
    found = months.by_month(Grouping(whole))
    assert len(found) == 12
    for first, last, figure in found:
        edges = clock.seconds(clock.day_start(first)), clock.seconds(clock.day_end(last))
        expected = Tally.of(tally_rows(whole.analysis.events, *edges)[whole.chosen])
        for name in ("observed_hours", "down_hours", "servicing_hours", "failures", "unknown_duration", "observed"):
            assert getattr(figure.tally, name) == pytest.approx(getattr(expected, name))
    assert [found[5].figure.value, found[7].figure.value] == [None, None]


def test_a_row_is_its_units_own_figure_against_its_own_target(mixed):
    rows = {row.name: row for row in drawn(mixed)["ranking"].rows}
    south = board(mixed.children.get(code="South"))
    figure = rows["South"].figure
    assert (figure.value, figure.modelled) == pytest.approx((south.whole.tally.observed, south.whole.modelled))
    assert figure.low < figure.value < figure.high
    assert (figure.target, figure.text[:7], figure.uncertain) == (0.5, "at most", True)
    assert rows["South"].url == f"/units/{south.unit.pk}/?from=2023-01-01"
    assert drawn(mixed, "Radio")["ranking"].rows[0].url.endswith(f"&type={make.equipment_type('Radio').pk}")
    assert [row.name for row in drawn(mixed)["furthest"].rows] == ["N1"]


def test_silence_and_no_failures_never_look_ready(region):
    for name, weeks, hours in (("Good", 52, 1), ("Bad", 52, 22), ("Silent", 20, 1)):
        weekly(make.asset(make.unit(name, region)), weeks, hours)
    make.record(make.asset(make.unit("Serviced", region)), "2023-12-20", "2023-12-21", kind="maintenance")
    assert [(row.name, row.figure.standing.words) for row in drawn(region)["ranking"].rows] == [
        ("Silent", "cannot be judged"),
        ("Bad", "target missed"),
        ("Good", "target met"),
        ("Serviced", "not enough data"),
    ]


def test_a_station_ranks_its_assets(region):
    better, worse = make.asset(region), make.asset(region)
    weekly(better, 1, 1)
    weekly(worse, 1, 9)
    assert [row.url for row in drawn(region)["ranking"].rows] == [worse.get_absolute_url(), better.get_absolute_url()]


def test_reserves_are_compared_line_by_line(region):
    make.part("Foam", measure="l")
    for name, norm, on_hand in (("Seal", 2, 50), ("Belt", 4, 0), ("Foam", 1000, 500), ("Lamp", 3, None), ("Nut", 0, 1)):
        make.line(region, name, norm, on_hand)
    Kit.objects.update(level="local")
    cover = reserves.cover(board(region))
    assert cover.levels == [("local", 1, 1, 1, 1, 0.5)]
    assert [name for name, _url in cover.named] == ["Lamp · REG"]


def test_a_past_day_takes_bulk_stock_from_the_ledger(region):
    make.part("Foam", measure="l")
    line = make.line(region, "Foam", 1000)
    for moment, change, balance in (("2023-05-01", 250, 250), ("2024-05-01", 750, 1000)):
        Movement.objects.create(line=line, kind="receipt", change=change, balance=balance, at=make.at(moment))
    today = analyse(region)
    assert reserves.cover(Board(Analysis(today.scope, today.period, as_it_stood=True))).levels[0].cover == 0.25


def test_typed_markup_stays_text(region):
    typed = "<img src=x>"
    station = make.unit(typed + "s", make.unit(typed, region))
    make.record(make.asset(station, typed, number=typed), "2023-03-01", "2023-03-02", of=typed)
    make.line(station, typed)
    for unit in (region, station):
        shown = drawn(unit)
        page = render_to_string("dashboard/charts.html", {"charts": shown})
        assert "<img" not in page
        assert "&lt;img" in page
        for chart in (shown["months"], shown["down_time"], shown["components"], shown["reserves"].chart):
            assert "<img" not in json.dumps(chart.figure, allow_nan=False)


def test_an_empty_unit_says_so(region):
    assert render_to_string("dashboard/charts.html", {"charts": drawn(region)}).count("Not enough data") == 4


def test_queries_do_not_grow_with_the_units(mixed):
    def queries():
        with CaptureQueriesContext(connection) as made:
            render_to_string("dashboard/charts.html", charts.of(board(mixed)))
        return len(made)

    # With no kit line at all, the query for orders is spared.
    make.line(mixed)
    before = queries()
    for index in range(4):
        station = make.unit(f"S{index}", make.unit(f"D{index}", mixed))
        weekly(make.asset(station, f"Type {index}"), 2, 1)
        make.line(station)
    assert queries() == before


def test_a_failure_of_two_components_counts_under_both(region):
    asset = make.asset(region)
    valve = make.component(asset.type, "Valve")
    make.record(asset, "2023-02-01", "2023-02-02", of="Valve")
    for day, kind in (("2023-03-01", "failure"), ("2023-04-01", "maintenance"), ("2021-03-01", "failure")):
        make.record(asset, day, day, of="Pump", kind=kind).further_components.create(component=valve)
    whole = board(region)
    assert [cause[:2] for cause in components.causes(whole)] == [("Valve · Tanker", 2), ("Pump · Tanker", 1)]
    assert "counted under each" in components.chart(whole).note
