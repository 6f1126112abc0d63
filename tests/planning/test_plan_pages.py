"""The plan as an officer meets it: its page, norms, requisition, command and API."""

import json
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db.models import F
from django.urls import reverse

from apps.analysis.engine.kits import Action
from apps.api.routers.plans import PlanAnswer, PlanAsked, get_plan
from apps.api.routers.requisitions import RequisitionOut, WholeRequisitionOut, get_requisition
from apps.failures.models import Record
from apps.orders import workflow
from apps.orders.models import NormDecision, Requisition
from apps.planning.sentences import plan as plan_words
from apps.spares.models import KitLine
from apps.units.models import Role, Unit
from tests import make
from tests.conftest import person
from tests.orders.ordering import NormsPage
from tests.planning.region import ago, analysis, break_down, plan, wear_out

pytestmark = pytest.mark.usefixtures("worn")


@pytest.fixture
def read(cast, client):
    client.force_login(cast.officer)
    return lambda query="", unit=cast.station: client.get(reverse("plan", args=[unit.pk]) + query)


@pytest.fixture
def mixed(cast):
    """A cheap busy part, a dear one, and one line for each cause of being left out."""
    wear_out(cast.station, "Shaft", every=120)
    wear_out(cast.station, "Hose", every=400)
    make.line(cast.station, on_hand=0, price=10)
    make.line(cast.station, "Shaft", on_hand=0, price=50_000)
    make.line(cast.station, "Hose", on_hand=0)
    make.line(cast.station, "Engine", on_hand=0, price=900_000)
    make.line(cast.station, "Belt")
    break_down(cast.station, Valve=2)


def order(client, unit, query=""):
    client.post(reverse("plan_order", args=[unit.pk]) + query, {"request_key": query or "k"})
    return Requisition.objects.latest("pk")


def items(requisition):
    return list(requisition.items.order_by("line").values_list("line", "source", "quantity"))


def in_order(text, *phrases):
    places = [text.index(phrase) for phrase in phrases]
    return places == sorted(places)


def test_the_page_opens_on_the_recommended_plan(cast, client, read, mixed):
    make.line(cast.station, on_hand=6, store="warehouse", price=10)
    page = read()
    made = page.context["plan"]
    assert made.wanted == plan(cast.station, recommended=True).wanted != plan(cast.station).wanted
    headings = (
        "What open repairs lack",
        "What to move",
        "What to buy",
        "What the plan leaves out",
        "Plan for another goal",
    )
    first = ("should wait for parts", "Draw up the requisition", "To compare: filling every line", "chance of 95%")
    assert in_order(page.text, *first, *(f">{each}</h2>" for each in headings))
    assert f"{made.every_line.cost:,.0f}" in page.text
    assert "No kit line of the unit supplies this repair" in page.text
    left = {each.name: [x.line.part for x in each.results] for each, _listed in page.context["omissions"]}
    assert left == {
        "left_short": ["Shaft", "Seal"],
        "unpriced": ["Hose"],
        "never_used": ["Engine"],
        "no_kit": ["Valve"],
        "not_counted": ["Belt"],
    }
    assert "the purchases add" in page.text
    alone = read("?list=moves").text
    assert (">What to move<" in alone, ">What to buy<" in alone) == (True, False)


def test_what_is_left_out_is_printed_on_the_requisition_in_both_languages(cast, client, rf, read, mixed):
    made = order(client, cast.station)
    paper = reverse("requisition_document", args=[made.pk])
    titles = ("What open repairs lack", "Left below the sufficiency", "Short, with no price", "Never used, so not")
    for url in (made.get_absolute_url(), paper):
        text = client.get(url).text.partition("What the plan leaves out")[2]
        assert in_order(text, titles[0], "Valve", titles[1], "Shaft", titles[2], "Hose", titles[3], "Engine", "Belt")
    client.cookies["django_language"] = "uk"
    assert in_order(client.get(paper).text, "Що не ввійшло до плану", "Не витрачалися", "Engine")
    assert client.get(paper + "?format=xlsx").status_code == 200
    request = rf.get("/")
    request.user = cast.officer
    whole = WholeRequisitionOut.model_validate(get_requisition(request, made.pk))
    assert set(whole.basis) == set(RequisitionOut.model_validate(made).model_dump()["basis"]) == {"en", "uk"}


def test_one_click_makes_one_draft(cast, client, read):
    line = make.line(cast.station, on_hand=3, price=100)
    made = order(client, cast.station, "?budget=350")
    assert order(client, cast.station, "?budget=350") == made
    assert items(made) == [(line.pk, None, 3)]
    assert made.basis["en"].startswith("The best use of UAH\xa0350")
    assert "UAH\xa050 of the budget is left" in read("?budget=350").text


def test_a_browsed_period_changes_nothing_and_a_chosen_history_is_honoured_with_a_warning(cast, client, read):
    make.line(cast.station, on_hand=0, price=100)
    usual, browsed = items(order(client, cast.station)), f"?from={ago(30)}&to={ago(10)}"
    assert items(order(client, cast.station, browsed)) == usual
    page = read(browsed)
    assert page.context["answer"] == read().context["answer"]
    assert "does not change this page" in page.text
    assert "The history is short" not in page.text
    assert client.get(read(f"?on={ago(400)}").url).context["answer"] == page.context["answer"]
    chosen = order(client, cast.station, browsed + "&history=period")
    assert items(chosen) != usual
    assert "The history is short" in chosen.basis["en"]
    page = read(browsed + "&history=period").text
    assert in_order(page, "a history that you chose", "The history is short")
    assert page.count('name="history" value="period"') == 4


@pytest.mark.parametrize("query", ["", "?budget=120000"])
def test_after_its_norms_and_requisition_nothing_undoes_the_plan(cast, client, query):
    for station in (cast.station, cast.neighbour):
        wear_out(station, "Shaft", every=400)
        make.line(station, norm=3, on_hand=0, price=10)
        make.line(station, "Shaft", norm=0, on_hand=0, price=20_000, delivery_hours=12)
    make.line(cast.region, "Shaft", norm=0, on_hand=0, price=20_000, store="warehouse", delivery_hours=720)
    client.force_login(person("regional", cast.region, Role.OFFICER))
    url = reverse("plan", args=[cast.region.pk]) + query
    page = client.get(url)
    made = page.context["plan"]
    assert made.left_short
    assert f'href="{reverse("plan_norms", args=[cast.region.pk])}{query}"' in page.text

    assert NormsPage(client, cast.region, query, "plan_norms").send(everything="on").url == url
    assert dict(KitLine.objects.values_list("pk", "norm")) == {result.line.id: norm for result, norm in made.norms}
    assert all("plan" in each.inputs for each in NormDecision.objects.all())
    assert NormsPage(client, cast.region).response.context["form"].results == []
    requisition = order(client, cast.region, query)
    assert items(requisition) == sorted((line, source, pieces) for line, pieces, source in made.wanted)

    workflow.submit(requisition, None)
    assert {each.action for each in analysis(cast.region).kits} == {Action.NONE}
    # A budget is a new sum each time that it is asked about.
    again = client.get(url)
    assert "is not paid from this budget" in again.text if query else again.context["plan"].wanted == []


def test_a_plans_norm_that_equals_todays_is_stored_if_the_lines_own_advice_would_change_it(cast, client, read):
    line = make.line(cast.station, norm=3, on_hand=3, price=100)
    assert analysis(cast.station).kits[0].action == Action.ORDER
    NormsPage(client, cast.station, "?budget=0", "plan_norms").send(line.pk)
    decision = NormDecision.objects.get()
    assert (decision.old_norm, decision.new_norm, decision.inputs["plan"]["goal"]["budget"]) == (3, 3, 0)
    assert analysis(cast.station).kits[0].action == Action.NONE
    assert in_order(client.get(decision.get_absolute_url()).text, "confirmed at 3", "The best use of UAH\xa00")
    assert read("?budget=0").context["new_norms"] == 0


def test_a_number_typed_over_the_plans_is_not_the_plans_and_a_changed_plan_is_said(cast, client, read):
    line = make.line(cast.station, norm=3, on_hand=3, price=100)
    page = NormsPage(client, cast.station, "?budget=200", "plan_norms")
    KitLine.objects.update(price=50)
    assert "changed since this page was shown" in page.send(line.pk).text
    page.send(line.pk, **{f"norm-{line.pk}": "6"})
    decision = NormDecision.objects.get()
    assert (decision.new_norm, decision.inputs["offered"], "plan" in decision.inputs) == (6, 7, False)


def test_an_unreachable_target_names_its_limit(cast, read):
    make.line(cast.station, on_hand=0, price=5)
    page = read("?target=0.999").text
    limit = plan(cast.station).unlimited_spares
    assert f"Repair time is the limit: even if spares never ran out, Kг would be {limit:.3f}." in page
    assert "Draw up the requisition" not in page


def test_a_log_without_arrivals_never_says_that_stock_cannot_help(cast, read):
    make.line(cast.station, on_hand=0, price=5, delivery_hours=100)
    Record.objects.update(restored=F("started") + timedelta(days=10))
    assert "Stock may well help" in read("?target=0.999").context["answer"]
    page = read()
    assert "equipment should wait for parts about" in page.context["answer"]
    assert "Kг" not in page.context["answer"] + page.context["chart"].title


def test_waiting_is_said_with_its_unit_and_two_digits():
    said = [plan_words.waiting(hours).replace("\xa0", " ") for hours in (0.5, 7, 24 * 5.4, 24 * 1134)]
    assert said == ["less than an hour", "7 hours", "5 days", "1,100 days"]


def test_a_short_log_gets_a_sentence_and_no_figures(cast, read):
    make.line(cast.station, on_hand=0, price=5)
    Unit.objects.filter(pk=cast.region.pk).update(log_start=ago(30))
    page = read()
    assert in_order(page.text, "No kit line can be planned yet", "The log is too short")
    assert "Waiting for parts in a year" not in page.text


def test_a_slow_delivery_shows_what_is_used_before_it_arrives(cast, read):
    make.line(cast.station, on_hand=3, price=5, delivery_hours=180 * 24)
    page = read()
    [step] = page.context["plan"].steps
    assert step.until_delivery >= 3
    assert f"used before the order arrives: {step.until_delivery:.0f}" in page.text


@pytest.mark.parametrize("price", [None, 0])
def test_a_part_with_no_price_is_listed_and_never_free(cast, read, price):
    make.line(cast.station, on_hand=3, price=price)
    assert plan(cast.station, budget=1000).wanted == []
    page = read().text
    assert f"buy {analysis(cast.station).kits[0].recommended - 3} pieces with no price" in page
    assert "Short, with no price" in page
    assert '<span class="value">0</span>' not in page


def test_a_station_is_offered_only_stock_that_the_person_may_see(cast, client, read):
    make.line(cast.station, on_hand=0)
    make.line(cast.neighbour, on_hand=40)
    for user, offered in ((cast.officer, False), (person("regional", cast.region, Role.VIEWER), True)):
        client.force_login(user)
        assert (cast.neighbour.name in read().text) == offered


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("target=95", "Enter a fraction"),
        ("budget=lots", "not a number"),
        ("budget=1&target=0.9", "one question at a time"),
    ],
)
def test_a_bad_question_is_explained(cast, read, query, said):
    make.line(cast.station)
    answer = read(f"?{query}")
    assert said in str(answer.context["form"].errors)
    assert "plan" not in answer.context


def test_the_command_recommends_and_the_api_does_so_when_asked(cast, rf, command, mixed):
    def asked(query=""):
        request = rf.get("/" + query)
        request.user = cast.viewer
        return get_plan(request, cast.station.pk, PlanAsked())

    usual, best = asked(), asked("?recommended=true")
    assert usual["outcome"]["cost"] == best["every_line"]["cost"] > best["outcome"]["cost"]
    assert json.loads(command("plan", "ST-1", "--json"))["steps"] == best["steps"]
    assert set(PlanAnswer.model_validate(best).model_dump(by_alias=True)) == set(best)
    assert [(each["part"], each["quantity"], each["cover"]) for each in best["repairs"]] == [("Valve", 2, "no_kit")]
    for query in ("?recommended=true&budget=5", "?recommended=perhaps"):
        with pytest.raises(ValidationError):
            asked(query)
    shafts = next(step["buy"] for step in best["steps"] if step["part"] == "Shaft")
    text = command("plan", "ST-1")
    assert in_order(text, "The recommended plan", "Valve × 2", "WHAT TO BUY", f"Shaft × {shafts}", "LEFT BELOW", "Belt")
