"""Which assets the page of lives says to inspect."""

import math
from datetime import date, timedelta

import pytest
from django.urls import reverse

from apps.analysis.engine.lives import Inspections
from apps.analysis.sentences import inspections as sentences
from tests import make
from tests.analysis.conftest import analyse

WEARING = (280, 330, 300, 350, 310, 260)


def day(before):
    return str(date(2024, 1, 1) - timedelta(days=before))


def pump(unit, number, age, lives=()):
    """An asset that came new. Its pump failed after each of `lives`, and is `age` days old when 2023 ends."""
    asset = make.asset(unit, since=day(age + sum(lives)), number=number)
    for done in range(1, len(lives) + 1):
        make.record(asset, day(age + sum(lives[done:])), of="Pump")
    return asset


def inspections_of(unit):
    analysis = analyse(unit)
    components = analysis.judged(analysis.components)
    return components, Inspections(analysis.lifetimes, components)


def test_only_an_old_component_is_listed_and_unknown_ages_are_counted(station, client, owner):
    pump(station, "young", 30, WEARING[:3]), pump(station, "<b>old", 250, WEARING[3:])
    make.asset(station, number="unknown")
    make.move(pump(station, "laid up", 300), day(2), state="laid_up")
    _components, found = inspections_of(station)
    [worn], fit = found, found[0].law.fit
    assert (worn.number, round(worn.age / 24), found.unjudged_assets) == ("<b>old", 250, 1)
    before, after = ((days * 24 / fit.scale) ** fit.shape for days in (250, 340))
    assert worn.chance.value == pytest.approx(1 - math.exp(before - after), abs=0.001)
    client.force_login(owner)
    client.cookies["django_language"] = "en"
    page = client.get(reverse("lives", args=[station.pk]), {"to": "2023-12-31"}).text
    for said in ("Inspect 1 asset:", "It has run 250\u00a0days", "&lt;b&gt;old", "1 asset was not fully assessed"):
        assert said in page
    assert "<b>" not in page
    # A replacement is offered only on today's figures.
    assert "Log the replacement" not in page


@pytest.mark.parametrize(
    ("lives", "said"),
    [((5, 60, 20, 110, 35, 12), "no wear"), ((1, 1, 2, 3, 1, 40, 2, 400), "no wear"), (WEARING[:4], "too few")],
    ids=["random", "early", "few"],
)
def test_without_wear_no_age_is_a_reason_to_inspect(station, lives, said):
    pump(station, "old", 130 if said == "no wear" else 290, lives)
    components, found = inspections_of(station)
    assert not found
    assert said in sentences.answer(components, found).said


def test_a_station_is_judged_by_its_region_once_that_discloses_no_neighbour(station):
    pump(station, "own", 280)
    for number in range(3):
        assert not inspections_of(station)[1]
        pump(make.unit(f"N{number}", station.parent), f"other {number}", 270, WEARING[number:][:3])
    [worn] = inspections_of(station)[1]
    assert (worn.number, worn.law.of_region) == ("own", True)
    in_region = {each.number: each.chance for each in inspections_of(station.parent)[1]}
    assert len(in_region) == 4
    assert in_region["own"] == pytest.approx(worn.chance)
