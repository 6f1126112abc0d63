"""Both stations have one tanker that has used 6 seals a year for three years."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import timezone

from apps.analysis.engine import Analysis, Period, Scope
from apps.core import clock
from apps.failures import logbook
from apps.failures.models import Record
from apps.orders import requisitions
from apps.orders.models import Requisition, RequisitionStatus
from apps.planning.plan import Goal, Obstacle, SparesPlan
from apps.planning.stock_positions import Gap
from apps.spares import ledger
from apps.units.models import Emergency, Role
from tests import make
from tests.conftest import person


def ago(days):
    return str(clock.today() - timedelta(days=days))


def wear_out(unit, part="Seal", every=60):
    asset = unit.assets.first() or make.asset(unit, since=ago(1095))
    for day in range(20, 1090, every):
        make.record(asset, f"{ago(day)} 08:00", f"{ago(day)} 18:00", {part: 1})
    return asset


@pytest.fixture
def cast(cast):
    cast.region.log_start = make.day(ago(1095))
    cast.region.save()
    cast.asset = wear_out(cast.station)
    wear_out(cast.neighbour)
    return cast


def analysis(unit, emergency=False):
    scope = Scope(unit)
    return Analysis(scope, Period.chosen(scope), emergency)


def plan(unit, sources=None, emergency=False, **goal):
    return SparesPlan(analysis(unit, emergency), Goal(**goal), sources)


def recommended(line, emergency=False):
    return next(x.recommended for x in analysis(line.kit.unit, emergency).line_results if x.line.id == line.pk)


def on_order(line, quantity, source=None):
    made = requisitions.draft(line.kit.unit, [requisitions.Wanted(line.pk, quantity, source and source.pk)], None, None)
    Requisition.objects.filter(pk=made.pk).update(
        status=RequisitionStatus.SUBMITTED, number=made.pk, year=2000, submitted=clock.now()
    )


def test_sufficiency_buys_up_to_the_recommendation(cast):
    line = make.line(cast.station, on_hand=3, price=100)
    made = plan(cast.station)
    assert made.wanted == [(line.pk, 8, None)]
    assert made.outcome.cost == 800
    assert made.today.modelled < made.outcome.modelled < made.unlimited_spares
    assert plan(cast.station, emergency=True).outcome.cost == 1200
    assert plan(cast.station, sufficiency=0.8).outcome.cost < 800 < plan(cast.station, sufficiency=0.99).outcome.cost


def test_stock_at_the_norm_gives_the_readiness_of_the_other_pages(cast, monkeypatch):
    moment = timezone.now()  # both periods end now, and a second between them shows at this tolerance
    monkeypatch.setattr(timezone, "now", lambda: moment)
    make.line(cast.station, norm=3, on_hand=3, price=100)
    make.line(cast.neighbour, norm=4, on_hand=4, set_size=2, resupply_hours=2000)
    assert plan(cast.region).today.modelled == pytest.approx(analysis(cast.region).readiness.whole.modelled, abs=1e-12)


def test_a_distant_replenishment_is_covered_too(cast):
    line = make.line(cast.station, on_hand=0, price=1, period_days=30, next_replenishment=make.day(ago(-365)))
    [(_line, quantity, _source)] = plan(cast.station).wanted
    assert quantity > recommended(line)
    ledger.count_many([(line, Decimal(quantity))], None)
    assert not analysis(cast.station).kits[0].at_risk


def test_surplus_moves_before_anything_is_bought_and_the_giver_keeps_enough(cast):
    short = make.line(cast.station, on_hand=3, price=100)
    rich = make.line(cast.neighbour, on_hand=16, price=100)
    spare = 16 - recommended(rich)
    expected = [(short.pk, spare, rich.pk), (short.pk, recommended(short) - 3 - spare, None)]
    assert plan(cast.region).wanted == plan(cast.station, cast.region).wanted == expected
    assert plan(cast.station).transfers == []
    assert plan(cast.region, sufficiency=0.6).transfers[0].pieces <= spare


def test_a_giver_in_an_emergency_keeps_its_emergency_stock(cast):
    make.line(cast.station, on_hand=0)
    rich = make.line(cast.neighbour, on_hand=17)
    Emergency.objects.create(unit=cast.neighbour, name="Flood", first_day=clock.today())
    assert plan(cast.region).transfers[0].pieces == 17 - recommended(rich, emergency=True)


def test_the_nearest_giver_goes_first_and_a_warehouse_keeps_its_subtrees_cover(cast):
    short = make.line(cast.station, on_hand=0)
    own = make.line(cast.station, on_hand=13, store="warehouse")
    regional = make.line(cast.region, on_hand=25, store="warehouse")
    moved = [(x.giver.line.id, x.pieces) for x in plan(cast.region).transfers if x.taker == 0]
    assert moved == [(own.pk, 13 - recommended(own)), (regional.pk, 25 - recommended(regional))]
    assert plan(cast.region).positions.results[0].line.id == short.pk


def test_what_is_on_order_is_not_ordered_or_promised_again(cast):
    short = make.line(cast.station, on_hand=3, price=100)
    rich = make.line(cast.neighbour, on_hand=14, price=100)
    spare = 14 - recommended(rich)
    on_order(short, 2)
    on_order(short, spare, rich)
    assert plan(cast.region).wanted == [(short.pk, recommended(short) - 5 - spare, None)]


def test_a_budget_is_kept_and_serves_waiting_repairs_first(cast):
    wear_out(cast.station, "Hose", every=200)
    make.line(cast.station, on_hand=0, price=10)
    hose = make.line(cast.station, "Hose", on_hand=0, price=500)
    assert hose.pk not in [each.line_id for each in plan(cast.station, budget=100).wanted]
    record = Record(asset=cast.asset, started=make.at(ago(1)), is_open=True, awaiting_parts=True)
    logbook.save(record, None, {hose.part: Decimal(1)})
    made = plan(cast.station, budget=525)
    assert [(step.result.line.part, step.buy) for step in made.steps] == [("Hose", 1), ("Seal", 2)]
    assert made.outcome.cost == 520
    assert plan(cast.station, budget=25).outcome.cost == 20


def test_a_target_is_reached_at_the_least_cost(cast):
    wear_out(cast.station, "Hose", every=200)
    make.line(cast.station, on_hand=0, price=30)
    make.line(cast.station, "Hose", on_hand=0, price=70)
    made = plan(cast.station, target=0.985)
    stocks = [made.held + (first, second) for first in range(15) for second in range(15)]  # noqa: RUF005
    least = min(stock @ made.positions.price for stock in stocks if made.outlook.modelled(stock) >= 0.985)
    assert made.outcome.modelled >= 0.985
    assert 0 < made.outcome.cost == least


def test_an_unreachable_target_names_its_limit(cast, client):
    line = make.line(cast.station, on_hand=0)
    assert plan(cast.station, target=0.99).obstacle == Obstacle.LINES_LEFT_OUT
    line.price = 5
    line.save()
    assert plan(cast.station, target=0.99).obstacle is None
    client.force_login(cast.viewer)
    page = client.get(reverse("plan", args=[cast.station.pk]), {"target": "0.999"}).text
    assert "Repair time is the limit" in page
    assert f"Kг(∞) would be {plan(cast.station).unlimited_spares:.4f}" in page


@pytest.mark.parametrize("price", [None, 0])
def test_a_part_with_no_price_is_listed_and_never_free(cast, client, price):
    line = make.line(cast.station, on_hand=3, price=price)
    assert plan(cast.station, budget=1000).wanted == []
    assert plan(cast.station).wanted == [(line.pk, 8, None)]
    client.force_login(cast.viewer)
    page = client.get(reverse("plan", args=[cast.station.pk])).text
    assert "buy 8 pieces with no price" in page
    assert "Short, with no price" in page


def test_lines_that_cannot_be_planned_are_named(cast):
    make.line(cast.station, norm=50)
    made = plan(cast.region)
    assert made.wanted == []
    assert [gap for _result, gap in made.left_out] == [Gap.NOT_COUNTED, Gap.NO_KIT]


def test_a_station_is_offered_only_stock_that_the_person_may_see(cast, client):
    make.line(cast.station, on_hand=0)
    make.line(cast.neighbour, on_hand=40)
    for user, offered in ((cast.officer, False), (person("regional", cast.region, Role.VIEWER), True)):
        client.force_login(user)
        assert (cast.neighbour.name in client.get(reverse("plan", args=[cast.station.pk])).text) == offered


def test_one_click_makes_one_draft(cast, client):
    line = make.line(cast.station, on_hand=3, price=100)
    client.force_login(cast.officer)
    for _ in range(2):
        answer = client.post(reverse("plan_order", args=[cast.station.pk]) + "?budget=350", {"request_key": "k"})
    made = Requisition.objects.get()
    assert answer.url == made.get_absolute_url()
    assert list(made.items.values_list("line", "quantity")) == [(line.pk, 3)]
    assert made.basis["en"].startswith("The best use of UAH 350")


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("target=95", "Enter a fraction"),
        ("budget=lots", "not a number"),
        ("budget=1&target=0.9", "one question at a time"),
    ],
)
def test_a_bad_question_is_explained(cast, client, query, said):
    make.line(cast.station)
    client.force_login(cast.viewer)
    answer = client.get(f"{reverse('plan', args=[cast.station.pk])}?{query}")
    assert said in str(answer.context["form"].errors)
    assert "plan" not in answer.context
