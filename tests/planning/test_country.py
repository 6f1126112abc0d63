"""Above the regions, plans and backtests are joined from the regions' kept ones."""

import csv
import html
import io
import json
import re
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from apps.analysis.engine.facts import regions
from apps.api.routers.plans import PlanAnswer, PlanAsked, get_plan
from apps.planning.answer import Goal, Obstacle
from apps.planning.backtest_scores import Replay
from apps.planning.joined import JoinedPlan
from apps.planning.regional import Outline
from apps.spares import ledger
from apps.spares.models import KitLine
from tests import make
from tests.orders.ordering import NormsPage
from tests.planning.region import ago, analysis, break_down, plan, wear_out


@pytest.fixture
def land(db, monkeypatch):
    """The north wears seals out three times as fast as the south, the west is empty, and the top has a vehicle."""
    moment = timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: moment)
    monkeypatch.setattr(regions, "MAX_UNITS", 2)
    top = make.unit("UA", log_start=ago(1095))
    north, south, _west = (make.unit(code, top) for code in "NSW")
    busy, calm = make.unit("N1", north), make.unit("S1", south)
    lines = []
    for unit, every in ((busy, 70), (calm, 210), (top, 400)):
        wear_out(unit, every=every)
        lines.append(make.line(unit, on_hand=0, price=100))
    wear_out(calm, "Hose", every=300)
    make.line(calm, "Hose", on_hand=0, price=250)
    make.move(make.asset(busy, since=ago(1095)), ago(200), calm)
    return SimpleNamespace(**locals())


def joined(land, **goal):
    return JoinedPlan(analysis(land.top), Goal(**goal))


def as_one(land, work):
    """With the kits still learning from their own region only."""
    stores = analysis(land.top).forecasts.stores()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(regions, "MAX_UNITS", 100)
        patch.setattr("apps.analysis.engine.kits.Forecasts.stores", lambda _forecasts: stores)
        return work()


def test_a_goal_is_shared_as_one_search_of_the_country_would_share_it(land):
    def figures(made):
        return sorted(made.wanted), made.today, made.outcome, made.every_line, made.ceiling

    for goal in ({"sufficiency": 0.9}, {"budget": 1250}):
        wanted, *spots = as_one(land, lambda goal=goal: figures(plan(land.top, **goal)))
        found, *joined_spots = figures(made := joined(land, **goal))
        assert found == wanted
        assert joined_spots == [pytest.approx(spot) for spot in spots]
    assert sum(region.share.budget for region in made.regions) == 1250
    assert [spot.cost for spot in made.curve] == sorted({spot.cost for spot in made.curve})
    reached = joined(land, target=(target := made.outcome.modelled - 1e-6))
    assert reached.outcome.modelled >= target
    assert reached.outcome.cost <= made.outcome.cost
    beyond = joined(land, target=0.99999)
    assert (beyond.obstacle, beyond.wanted) == (Obstacle.REPAIR_TIME, [])


def test_surplus_goes_to_the_other_regions_and_only_those_that_it_touches_are_planned_again(land, monkeypatch):
    before, planned, real = joined(land), [], Outline.of
    monkeypatch.setattr(Outline, "of", lambda made: planned.append(made.analysis.unit.code) or real(made))
    ledger.count_many([(land.lines[1], Decimal(500))], None)
    after = joined(land)
    seals = {item.source_line_id for item in after.wanted if item.line_id in {line.pk for line in land.lines}}
    assert (before.moved_across, seals) == (0, {land.lines[1].pk})
    assert 0 < after.outcome.cost < before.outcome.cost
    wanted, *spots = as_one(land, lambda: ((made := plan(land.top)).wanted, made.before_buying, made.outcome))
    assert sorted(after.wanted) == sorted(wanted)
    assert [after.before_buying, after.outcome] == [pytest.approx(spot) for spot in spots]
    # No money is needed for seals, so all of it goes to hoses.
    spent = joined(land, budget=500)
    assert [item.quantity for item in spent.wanted if not item.source_line_id] == [2]
    assert spent.outcome.cost == 500
    assert all(spot.cost % 250 == 0 for spot in [*spent.curve, spent.every_line])
    assert sorted(spent.wanted) == sorted(as_one(land, lambda: plan(land.top, budget=500).wanted))
    planned.clear()
    ledger.count_many([(land.lines[1], Decimal(499))], None)
    joined(land)
    assert planned == ["UA", "S"]


def test_the_upper_warehouse_gives_first_in_the_command_the_file_and_the_requisition(land, client, owner):
    central = make.line(land.top, norm=0, on_hand=200, price=100, store="warehouse")
    ledger.count_many([(land.lines[1], Decimal(500))], None)
    made = joined(land, recommended=True)
    assert {item.source_line_id for item in made.wanted if item.line_id == land.lines[0].pk} == {central.pk}
    assert {name: len(list(rows)) for name, rows in made.lists.items()} == {x: len(y) for x, y in made.lists.items()}
    call_command("plan", "UA", "--json", stdout=(out := io.StringIO()))
    steps = json.loads(out.getvalue())["steps"]
    assert sum(step["cost"] for step in steps) == made.outcome.cost
    assert sum(each["quantity"] for step in steps for each in step["transfers"]) == made.counts.moved
    call_command("plan", "UA", stdout=(out := io.StringIO()))
    assert out.getvalue().count("→") == len(made.lists["moves"])
    client.force_login(owner)
    file = client.get(reverse("plan", args=[land.top.pk]) + "?format=csv").getvalue().decode("utf-8-sig")
    assert sum(float(x["Quantity"]) for x in csv.DictReader(file.splitlines()) if x["Take from"]) == made.counts.moved
    client.post(reverse("plan_order", args=[land.top.pk]), {"request_key": "once"})
    assert set(land.top.requisitions.get().items.values_list("line", "quantity", "source")) == set(made.wanted)


def test_a_repair_takes_the_last_piece_of_an_upper_warehouse(land):
    central = make.line(land.top, norm=1, on_hand=1, price=100, store="warehouse")
    break_down(land.busy, Seal=1)
    made = joined(land, budget=0)
    assert made.wanted == [(land.lines[0].pk, 1, central.pk)]
    assert [need.is_met for need in made.lists["repairs"]] == [True]


def test_a_warehouse_above_the_regions_is_stocked_for_what_reaches_it(land):
    """Nobody below keeps shafts, so all of the north's reach it."""
    wear_out(land.busy, "Shaft", every=200)
    shafts = make.line(land.top, "Shaft", norm=0, on_hand=0, price=100, store="warehouse", delivery_hours=2000)
    [advised] = [each for each in analysis(land.top).kits if each.line.id == shafts.pk]
    assert {item[:2] for item in joined(land).wanted} >= {(shafts.pk, advised.instruction.order)}
    # Twelve weeks for a shaft are far worse than days for a seal of the same price.
    assert joined(land, budget=200).wanted == [(shafts.pk, 2, None)]


def test_the_page_its_links_file_and_api_agree_and_its_norms_can_be_accepted(land, client, owner, rf):
    break_down(land.calm, Hose=1)
    client.force_login(owner)
    url = reverse("plan", args=[land.top.pk]) + "?budget=1500"
    page = client.get(url)
    made = page.context["plan"]
    link = re.search(rf'href="({reverse("plan", args=[land.south.pk])}\?budget[^"]+)"', page.text)[1]
    below = client.get(html.unescape(link)).context["plan"].wanted
    assert below == [item for item in made.wanted if KitLine.objects.get(pk=item.line_id).kit.unit == land.calm] != []
    rows = list(csv.DictReader(client.get(url + "&format=csv").getvalue().decode("utf-8-sig").splitlines()))
    assert sum(float(row["Cost, UAH"] or 0) for row in rows) == made.outcome.cost
    assert "This plan provides it." in client.get(url + "&list=repairs").text
    [(row, _days)] = client.get(f"{url}&part={make.part('Hose').pk}").context["regions"]
    assert row.name == land.south.name
    request = rf.get(url)
    request.user = owner
    answer = PlanAnswer.model_validate(json.loads(get_plan(request, land.top.pk, PlanAsked()).getvalue()))
    assert [(step.line_id, step.buy, None) for step in answer.steps] == made.wanted
    NormsPage(client, land.top, "?budget=1500", "plan_norms").send(everything="on")
    assert dict(KitLine.objects.values_list("pk", "norm")) == {each.line_id: each.norm for each in answer.norms}


def test_the_backtest_adds_up_its_regions(land, client, owner):
    client.force_login(owner)
    page = client.get(reverse("backtest", args=[land.top.pk]))
    assert reverse("backtest", args=[land.north.pk]) in page.text
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(regions, "MAX_UNITS", 100)
        direct = Replay.of(analysis(land.top)).scores
    found = page.context["scores"]
    assert (found.count, found.used, found.days) == (direct.count, direct.used, direct.days)
    assert found.count == 8
    # The recommended stock learns from a line's own region, and the other two from nobody.
    assert found.rules[:2] == direct.rules[:2]
