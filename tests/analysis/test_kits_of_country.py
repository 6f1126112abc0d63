"""Above the regions, kit lines come from the regions' kept tables. They must be those of one analysis of it all."""

import csv
import json

import pytest
from django.urls import reverse

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.engine.facts import regions
from apps.analysis.engine.kits import LineResult, RankedLines
from apps.analysis.serializers.kit_lines import kit_line
from apps.api.routers.analyses import get_kit_decisions
from apps.orders.models import NormDecision
from apps.spares.models import KitLine
from tests import make
from tests.dashboard.test_country import ago, fail, land, time  # noqa: F401
from tests.orders.ordering import NormsPage


@pytest.fixture
def country(land):  # noqa: F811
    """With an empty region, a part in no kit, and oars that go in pairs only when the regions are taken together."""
    make.unit("E", land.top)
    for boat in land.boats[1:]:
        fail(boat, 60, parts={"Oar": 2})
    fail(land.tankers[2], 90, parts={"=Hose": 1})
    return land


def analysis_of(unit, emergency=False):
    return Analysis(scope := Scope(unit), Period.chosen(scope), emergency)


def flat(line):
    return line | (line.pop("forecast") or {})


def test_joined_lines_are_those_of_the_whole(country, rf, owner):
    boat = country.boats[0].type_id
    for emergency in (True, False):
        joined, whole = analysis_of(country.top, emergency).kits, analysis_of(country.top, emergency)
        direct = sorted(whole.line_results, key=LineResult.urgency)
        assert len(whole.scope.units) > regions.MAX_UNITS
        assert [flat(kit_line(x)) for x in joined] == [pytest.approx(flat(kit_line(x))) for x in direct]
    assert [x.line for x in joined[1:3]] == [x.line for x in direct[1:3]]
    of_boats = RankedLines([whole.line_table], whole.scope.tree).serving(boat)
    assert [x.line for x in joined.serving(boat)] == [x.line for x in of_boats]
    [oars] = [x for x in joined.serving(boat) if x.line.id]
    assert (oars.unit, oars.assets, oars.demand, oars.suggested_set_size) == (country.top, 3, 6, 2)

    request = rf.get("/")
    request.user = owner
    answer = json.loads(b"".join(get_kit_decisions(request, country.top.pk, None).streaming_content))
    assert (answer["unit"], answer["kits"]) == ("UA", list(map(kit_line, joined)))


def test_the_pages_count_by_region_and_lead_to_the_file_and_to_new_norms(country):
    client, url = country.client, reverse("kits", args=[country.top.pk])
    page = client.get(url, {"q": "seal"})
    assert [(row.subject.code, row.lines, own) for row, own in page.context["regions"]] == [
        *(("UA", 1, True), ("E", 0, False), ("N", 2, False), ("S", 2, False))
    ]
    ordered = [x.instruction.order for x in page.context["page"] if x.instruction.order]
    assert [(row.subject, row.order, row.pieces) for row in page.context["parts"]] == [
        ("Seal", len(ordered), sum(ordered))
    ]
    assert f"{reverse('kits', args=[country.north.pk])}?q=seal" in page.text
    sent = b"".join(client.get(url, {"format": "csv"}).streaming_content).decode("utf-8-sig")
    rows = list(csv.DictReader(sent.splitlines()))
    assert [row["Code"][0] for row in rows] == list("UUNNNSSSS")
    assert "'=Hose" in {row["Part"] for row in rows}

    norms = NormsPage(client, country.top)
    offered = {x.line.id: x.instruction.norm for x in norms.response.context["form"].results}
    assert {None, country.lines[3].pk} < set(offered)
    assert norms.send(everything="on").status_code == 302
    assert NormDecision.objects.count() == len(offered)
    del offered[None]
    assert dict(KitLine.objects.filter(pk__in=offered).values_list("pk", "norm")) == offered
