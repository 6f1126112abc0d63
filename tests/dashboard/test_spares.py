"""The dashboard repeats each line's instruction, and nothing on it says otherwise."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils.html import escape

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.sentences import instruction, kits
from apps.core import clock
from apps.dashboard.digest import instructions
from apps.dashboard.spares import LINES_SHOWN
from apps.orders.models import NormDecision
from apps.spares.models import KitLine
from tests import make


def ago(days):
    return str(clock.today() - timedelta(days=days))


@pytest.fixture
def station(db, client, owner):
    """Each part was used every 60 days, and last 40 days ago."""
    unit = make.unit("ST", log_start=ago(1200))
    tanker, stocks = make.asset(unit), {"Empty": (2, 0), "Low": (30, 5), "Thin": (2, 40), "Fat": (90, 90)}
    for name, (norm, on_hand) in stocks.items():
        make.line(unit, name, norm, on_hand)
    make.line(unit, "Uncounted", 13)
    for days in range(40, 1200, 60):
        make.record(tanker, f"{ago(days)} 08:00", f"{ago(days)} 10:00", dict.fromkeys([*stocks, "Uncounted"], 1))
    for days in (200, 500):
        make.record(tanker, f"{ago(days)} 11:00", f"{ago(days)} 12:00", {"In no kit": 1})
    client.force_login(owner)
    return unit


def analysed(unit):
    return Analysis(scope := Scope(unit), Period.chosen(scope))


def test_the_most_urgent_instructions_lead(station, client):
    response, results = client.get(station.get_absolute_url()), analysed(station).kits[:LINES_SHOWN]
    assert {(x.line.part, x.action) for x in results} == {
        *((name, "order") for name in ("Empty", "Low", "In no kit")),
        ("Thin", "raise"),
    }
    panel = response.text.partition('id="spares"')[2].partition("</section>")[0]
    for item, result in zip(panel.partition("</ol>")[0].split("<li>")[1:], results, strict=True):
        said = (instruction.label(result), result.line.part, instruction.reason(result))
        places = [item.index(escape(each)) for each in said]
        assert places == sorted(places)
    assert "Lines to order now: 3. Other norms to raise: 1. Norms to lower: 1." in panel
    [topic] = [x for x in client.get(reverse("attention", args=[station.pk])).context["topics"] if x.key == "kit"]
    assert [finding.action for finding in topic.findings] == [instruction.label(x) for x in results[:3]]
    assert (response.context["figures"][-1].value, response.context["figures"][-1].hint) == (3, "To order now: 3")


def test_lines_are_ranked_as_on_the_kits_page_and_only_the_first_become_results(station, monkeypatch):
    for name in "BAC":
        make.line(station, name, 1, 1)
    expected = analysed(station).kits
    monkeypatch.setattr(instructions, "URGENT_KEPT", len(expected) - 1)
    urgent = instructions.Instructions.of(analysis := analysed(station), None).urgent
    assert [each.line for each in urgent] == [each.line for each in expected[:-1]]
    assert "line_results" not in vars(analysis)


def test_picking_30_days_changes_no_instruction_or_quantity(station, client):
    def told(**query):
        page, emergency = (client.get(reverse(x, args=[station.pk]), query).context for x in ("unit", "what_if"))
        lines = page["board"].digest.instructions.urgent
        under_load = [(x.line.part, x.instruction) for x in emergency["comparison"].emergency.lines]
        advice = [(x.line.part, x.instruction) for x in lines], page["spares_answer"], page["figures"][-1].text
        return (*advice, under_load), [x.verdict for x in lines]

    (advice, verdicts), (advice_of_30, verdicts_of_30) = told(), told(**{"from": ago(29)})
    assert advice_of_30 == advice
    assert verdicts_of_30 != verdicts
    assert told(history="period", **{"from": ago(29)})[0] != advice


def test_where_at_risk_and_to_order_differ_a_sentence_says_why(station, client, owner):
    KitLine.objects.filter(part__name="Low").update(norm=5)
    low = KitLine.objects.get(part__name="Low")
    decided = {"old_norm": 30, "new_norm": 5, "sufficiency_after": 0.5, "inputs": {"plan": {}}}
    NormDecision.objects.create(unit=station, line=low, user=owner, **decided)
    page = client.get(station.get_absolute_url()).context
    assert (page["figures"][-1].value, page["figures"][-1].hint) == (3, "To order now: 2")
    assert page["spares_answer"].endswith("1 line at risk needs no order, because the spares plan accepted that risk.")
    KitLine.objects.filter(part__name="Thin").update(delivery_hours=1000 * 24, period_days=1000)
    assert "1 line to order is not at risk yet" in client.get(station.get_absolute_url()).context["spares_answer"]


def test_the_emergency_page_gives_both_instructions(station, client):
    response = client.get(reverse("what_if", args=[station.pk]))
    [(normal, emergency)] = [x for x in response.context["comparison"].flips if x.normal.line.part == "Empty"]
    assert normal.instruction == analysed(station).kits[0].instruction
    assert emergency.instruction.order > normal.instruction.order
    assert escape(kits.verdict_label(emergency)) in response.text
    assert response.text.index(instruction.label(normal)) < response.text.rindex(instruction.label(emergency))
