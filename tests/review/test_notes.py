"""What is set aside is said beside each figure that it touches, and after an import."""

import html
import json
import re

from django.urls import reverse

from apps.exchange.flow import doubts
from tests import make
from tests.exchange.visitor import Visitor
from tests.review.conftest import ago

NOTE = re.compile(r'(\d+) doubtful values? (?:is|are) set aside[^<]*<a href="([^"]+)"')


def test_each_page_counts_what_touches_it_and_its_link_lists_just_those(slips, client):
    client.force_login(slips.viewer)
    idle = make.asset(slips.station, "Ladder", since=ago(30))
    pages = {
        ("readiness",): {"quantity", "repair_span"},
        ("type_readiness", idle.type_id): set(),
        ("fleet_state",): {"repair_span"},
        ("kits",): {"quantity"},
        ("kit_line", slips.line.pk): {"quantity"},
        ("kit_line", slips.other.pk): set(),
        ("lives",): {"meter"},
        ("type_ageing", slips.asset.type_id): {"meter", "repair_span"},
        ("plan",): {"quantity", "repair_span"},
    }
    for (name, *more), kinds in pages.items():
        note = NOTE.search(client.get(reverse(name, args=[slips.station.pk, *more])).text)
        assert (int(note[1]) if note else 0) == len(kinds), name
        if note:
            assert {card.finding.kind for card in client.get(html.unescape(note[2])).context["cards"]} == kinds
    assert client.get(slips.asset.get_absolute_url()).text.count("<strong>Set aside.") == 3
    assert client.get(slips.quantity.get_absolute_url()).text.count("<strong>Set aside.") == 1
    unreadable = client.get(reverse("review", args=[slips.station.pk]), {"from": "x", "figure": "y"})
    assert len(unreadable.context["cards"]) == 3


def test_reports_and_papers_count_and_name_them(slips, client, command):
    counts = json.loads(command("report", "ST-1", "--json"))["set_aside"]
    assert counts == {"total": 3, "readiness": 1, "spares": 1, "lives": 1}
    before_the_slips = json.loads(command("report", "ST-1", "--json", "--to", ago(700)))["set_aside"]
    assert (before_the_slips["readiness"], before_the_slips["spares"]) == (0, 0)
    text = " ".join(command("report", "ST-1").split())
    assert all(said in text for said in ("154,000", "198,000", "2 doubtful values are set aside"))
    client.force_login(slips.viewer)
    for name, count, named in (
        ("readiness_report", 2, True),
        ("kit_justification", 1, True),
        ("daily_state", 1, False),
    ):
        paper = client.get(reverse(name, args=[slips.station.pk])).text
        assert f"{count} doubtful value" in paper
        assert "Values set aside" in paper
        assert ("154,000" in paper) == named


def test_an_import_says_what_the_check_finds_in_its_units(slips, client, command, tmp_path, monkeypatch):
    def imported(asset, day):
        (file := tmp_path / "log.csv").write_text(f"asset,started\n{asset.number},{ago(day)}\n")
        return command("import", file)

    assert "doubtful" not in imported(make.asset(slips.neighbour, since=ago(9)), 3)
    printed = imported(slips.asset, 3)
    assert all(said in printed for said in ("3 doubtful values", "154,000", "hotovnist review ST-1"))

    visitor = Visitor(client, slips.officer)
    visitor.send(f"asset,started\n{slips.asset.number},{ago(2)}\n")
    page = visitor.press("import").text
    assert all(said in page for said in ("3 doubtful values", reverse("review", args=[slips.station.pk])))

    monkeypatch.setattr(doubts, "MOST_ROWS", 0)
    monkeypatch.setattr("apps.review.check.findings", None)
    printed = imported(slips.asset, 1)
    assert all(said in printed for said in ("not been checked", "hotovnist review ST-1"))


def test_down_time_from_damage_is_shown_apart(cast, client, command):
    cast.region.log_start = make.day("2023-01-01")
    cast.region.save()
    asset = make.asset(cast.station, since="2023-01-01")
    make.record(asset, "2023-02-01 00:00", "2023-02-02 00:00")
    make.record(asset, "2023-12-01 00:00", "2023-12-11 00:00", cause="combat")
    period = {"from": "2023-01-01", "to": "2023-12-31"}
    asked = ("report", "ST-1", "--from", period["from"], "--to", period["to"])
    figures = json.loads(command(*asked, "--json"))["readiness"]
    names = ("failures", "accidents", "combat_damage", "down_hours", "damage_hours")
    assert [figures[name] for name in names] == [1, 0, 1, 264, 240]
    client.force_login(cast.viewer)
    pages = [
        client.get(reverse(name, args=[cast.station.pk]), period).text for name in ("readiness", "readiness_report")
    ]
    for text in (*pages, command(*asked)):
        # Without the 240 hours: 8,496 up and 24 down.
        assert all(said in " ".join(text.split()) for said in ("240 h of the 264 h", "would be 0.997."))
