"""What a plan moves and buys."""

from decimal import Decimal
from itertools import product

import numpy as np
import pytest
from django.utils import timezone

from apps.core import clock
from apps.orders import requisitions
from apps.orders.models import Requisition, RequisitionStatus
from apps.planning.answer import Obstacle
from apps.planning.repairs import Cover
from apps.planning.stock_positions import Gap
from apps.spares import ledger
from apps.units.models import Emergency
from tests import make
from tests.planning.region import ago, analysis, break_down, plan, wear_out

pytestmark = pytest.mark.usefixtures("worn")


def recommended(line, emergency=False):
    return next(x.recommended for x in analysis(line.kit.unit, emergency).line_results if x.line.id == line.pk)


def on_order(line, quantity, source=None):
    made = requisitions.draft(line.kit.unit, [requisitions.Wanted(line.pk, quantity, source and source.pk)], None, None)
    Requisition.objects.filter(pk=made.pk).update(
        status=RequisitionStatus.SUBMITTED, number=made.pk, year=2000, submitted=clock.now()
    )


def bought(made):
    return {step.result.line.id: step.buy for step in made.steps if step.buy}


def test_sufficiency_buys_up_to_the_recommendation(cast):
    line = make.line(cast.station, on_hand=3, price=100)
    made, short = plan(cast.station), recommended(line) - 3
    assert made.wanted == [(line.pk, short, None)]
    assert made.outcome.cost == 100 * short
    assert made.today.modelled < made.outcome.modelled < made.unlimited_spares
    assert plan(cast.station, emergency=True).outcome.cost == 100 * (recommended(line, emergency=True) - 3)
    cheaper, dearer = (plan(cast.station, sufficiency=level).outcome.cost for level in (0.8, 0.99))
    assert cheaper < made.outcome.cost < dearer


def test_the_recommended_plan_trades_a_dear_part_for_a_cheap_one_and_waits_no_longer(cast):
    wear_out(cast.station, "Shaft", every=120)
    seal = make.line(cast.station, on_hand=0, price=10)
    shaft = make.line(cast.station, "Shaft", on_hand=0, price=50_000)
    made = plan(cast.station, recommended=True)
    assert bought(made)[seal.pk] > recommended(seal)
    assert bought(made)[shaft.pk] < recommended(shaft)
    assert [each.line.id for each in made.left_short] == [shaft.pk]
    assert made.every_line.cost == 10 * recommended(seal) + 50_000 * recommended(shaft) > made.outcome.cost
    assert made.outcome.waiting_hours <= made.every_line.waiting_hours * 1.001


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
    assert plan(cast.station).counts.moved == 0
    assert plan(cast.region, sufficiency=0.6).steps[0].transfers[0].pieces <= spare


def test_a_giver_in_an_emergency_keeps_its_emergency_stock(cast):
    make.line(cast.station, on_hand=0)
    rich = make.line(cast.neighbour, on_hand=17)
    Emergency.objects.create(unit=cast.neighbour, name="Flood", first_day=clock.today())
    assert plan(cast.region).steps[0].transfers[0].pieces == 17 - recommended(rich, emergency=True)


@pytest.mark.parametrize("goal", [{}, {"recommended": True}, {"budget": 300}])
def test_the_warehouse_gives_before_a_neighbour_and_before_any_purchase(cast, goal):
    short = make.line(cast.station, on_hand=0, price=100)
    make.line(cast.neighbour, on_hand=16, price=100)
    warehouse = make.line(cast.region, on_hand=90, store="warehouse", price=100)
    made = plan(cast.region, **goal)
    [taken] = [each for each in made.wanted if each.line_id == short.pk]
    assert taken.source_line_id == warehouse.pk
    assert taken.quantity >= recommended(short)
    assert made.outcome.cost == 0


def shafts(cast):
    """Five stations that each need a dear shaft about once in three years, and wait a month for a supplier."""
    stations = [cast.station, cast.neighbour, *(make.unit(f"N{n}", cast.region) for n in range(3))]
    for station in stations:
        wear_out(station, "Shaft", every=2000)
    return stations


def test_a_small_budget_puts_a_rare_dear_part_in_the_warehouse(cast):
    for station in shafts(cast):
        make.line(station, "Shaft", norm=0, on_hand=0, price=9000, delivery_hours=12)
    warehouse = make.line(cast.region, "Shaft", norm=0, on_hand=0, price=9000, store="warehouse", delivery_hours=720)
    made = plan(cast.region, budget=20_000)
    assert bought(made) == {warehouse.pk: 2}
    assert made.counts.warehouse_cost == 18_000
    # Five shafts in three years, each awaited for 732 hours, are about 50 days a year.
    assert 25 < made.days_saved < 100


def test_stations_with_no_line_are_planned_at_their_warehouse(cast):
    warehouse = make.line(cast.region, norm=0, on_hand=0, price=10, store="warehouse", delivery_hours=720)
    made = plan(cast.region, recommended=True)
    # The two stations use twelve a year between them.
    assert list(bought(made)) == [warehouse.pk]
    assert 12 < bought(made)[warehouse.pk] < 30
    assert not made.left_out
    assert made.days_saved > 0


@pytest.mark.each_database
def test_with_three_levels_the_nearest_warehouse_gives_first(cast):
    short = make.line(cast.station, on_hand=0, price=100)
    own = make.line(cast.station, norm=0, on_hand=5, store="warehouse", price=100)
    regional = make.line(cast.region, norm=0, on_hand=60, store="warehouse", price=100)
    made = plan(cast.region)
    taken = [(source, pieces) for line, pieces, source in made.wanted if line == short.pk]
    from_own = 5 - recommended(own)
    assert from_own > 0
    assert taken == [(own.pk, from_own), (regional.pk, recommended(short) - from_own)]
    assert made.outcome.cost == 0


@pytest.mark.parametrize("goal", [{}, {"recommended": True}, {"budget": 1100}])
def test_a_part_used_in_sets_is_stocked_in_whole_sets(cast, goal):
    wear_out(cast.station, "Plug", every=120, pieces=4)
    make.line(cast.station, "Plug", norm=4, on_hand=1, set_size=4, price=100)
    made = plan(cast.station, **goal)
    [step], [(_result, norm)] = made.steps, made.norms
    assert step.buy > 0
    assert step.stock % 4 == norm % 4 == 0


def test_each_line_is_bought_at_its_own_price_and_no_budget_is_exceeded(cast):
    wear_out(cast.station, "Plug", every=120, pieces=4)
    cheap, dear = make.line(cast.station, on_hand=0, price=10), make.line(cast.neighbour, on_hand=0, price=300)
    plug = make.line(cast.station, "Plug", on_hand=1, set_size=4, price=Decimal("33.33"), delivery_hours=4000)
    warehouse = make.line(cast.region, on_hand=0, price=170, store="warehouse")
    break_down(cast.station, Plug=4)
    prices = {line.pk: float(line.price) for line in (cheap, dear, plug, warehouse)}
    for budget in (0, 9, 99.98, 100, 450, 1234.5, 4000, 20_000):
        made = plan(cast.region, budget=budget)
        cost = sum(prices[line] * pieces for line, pieces in bought(made).items())
        assert made.outcome.cost == pytest.approx(cost)
        assert cost <= budget
    middling = bought(plan(cast.region, budget=1234.5))
    assert middling[cheap.pk] > middling.get(dear.pk, 0)


@pytest.mark.each_database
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
    break_down(cast.station, Hose=1)
    made = plan(cast.station, budget=525)
    assert [(step.result.line.part, step.buy) for step in made.steps] == [("Hose", 1), ("Seal", 2)]
    assert made.outcome.cost == 520
    assert [need.cover for need in made.lists["repairs"]] == [Cover.PLANNED]
    poor = plan(cast.station, budget=25)
    assert (poor.outcome.cost, [need.cover for need in poor.lists["repairs"]]) == (20, [Cover.NOT_FUNDED])
    on_order(hose, 1)
    assert [need.cover for need in plan(cast.station, budget=25).lists["repairs"]] == [Cover.ON_ORDER]


def test_a_target_is_reached_at_the_least_cost(cast):
    wear_out(cast.station, "Hose", every=200)
    make.line(cast.station, on_hand=0, price=30)
    make.line(cast.station, "Hose", on_hand=0, price=70)
    made = plan(cast.station, target=0.985)
    stocks = np.array(list(product(range(12), repeat=2)), float)
    least = min(stock @ made.positions.price for stock in stocks if made.outlook.spot(0, stock).modelled >= 0.985)
    assert made.outcome.modelled >= 0.985
    assert 0 < made.outcome.cost == least


def test_an_unreachable_target_names_its_limit(cast):
    line = make.line(cast.station, on_hand=0)
    assert plan(cast.station, target=0.99).obstacle == Obstacle.LINES_LEFT_OUT
    line.price = 5
    line.save()
    assert plan(cast.station, target=0.99).obstacle is None
    assert plan(cast.station, target=0.999).obstacle == Obstacle.REPAIR_TIME


def test_lines_that_cannot_be_planned_are_named(cast):
    make.line(cast.station, norm=50)
    made = plan(cast.region)
    assert made.wanted == []
    assert [gap for _result, gap in made.left_out] == [Gap.NOT_COUNTED, Gap.NO_KIT]


def test_a_station_sees_its_neighbours_stock_and_promises_of_today(cast):
    short = make.line(cast.station, on_hand=0, price=100)
    rich = make.line(cast.neighbour, on_hand=16, price=100)
    spare = plan(cast.station, cast.region).counts.moved
    ledger.count_many([(rich, Decimal(15))], None)
    on_order(short, 1, rich)
    assert plan(cast.station, cast.region).counts.moved == spare - 2 > 0


def test_a_repair_lacks_no_more_than_is_usual_where_its_quantity_is_set_aside(cast):
    make.line(cast.station, on_hand=0, price=100)
    break_down(cast.station, Seal=1000)
    made = plan(cast.station)
    [need], [step] = made.lists["repairs"], made.steps
    assert (need.use.short, need.quantity, step.lacking) == (1000, 1, 1)
