from datetime import timedelta

import pytest
from django.urls import reverse

from apps.core import clock
from apps.equipment.models import Requirement
from apps.equipment.requirements import Category, set_required
from apps.turnout.forms.requirements import field_name
from tests import make

TANKERS, LADDERS = Category.named("Tankers"), Category.named("Ladders")


@pytest.fixture
def send(cast, owner, client):
    make.equipment_type("Tanker", category="Tankers")
    make.equipment_type("Ladder", category="Ladders")
    make.asset(cast.station)
    make.asset(cast.neighbour)
    make.asset(cast.neighbour, "Ladder")
    client.force_login(owner)

    def post(unit, typed, seen=None, **fields):
        data = {field_name(category): value for category, value in typed.items()}
        data |= {f"initial-{field_name(category)}": value for category, value in (seen or {}).items()}
        return client.post(reverse("turnout_requirements", args=[unit.pk]), data | fields)

    return post


def stored():
    return sorted(Requirement.objects.values_list("unit__code", "category", "required"))


@pytest.mark.each_database
def test_numbers_go_to_the_units_below_that_have_such_equipment(cast, send):
    for _twice in range(2):
        assert send(cast.region, {TANKERS: 2, LADDERS: 0}, below="on", since=clock.today()).status_code == 302
    assert stored() == [("ST-1", "Tankers", 2), ("ST-2", "Ladders", 0), ("ST-2", "Tankers", 2)]
    assert {each.since for each in Requirement.objects.all()} == {clock.today()}
    send(cast.station, {TANKERS: ""}, {TANKERS: 2}, since=clock.today())
    assert stored() == [("ST-2", "Ladders", 0), ("ST-2", "Tankers", 2)]


def test_a_unit_can_require_what_it_does_not_have(cast, send):
    assert "Say how many" in send(cast.station, {TANKERS: ""}, other=LADDERS.key).text
    for _twice in range(2):
        assert send(cast.station, {TANKERS: ""}, other=LADDERS.key, other_required=1).status_code == 302
    assert stored() == [("ST-1", "Ladders", 1)]


def test_somebody_elses_number_is_not_overwritten_unseen(cast, send):
    set_required(cast.neighbour, TANKERS, 3, None)
    assert send(cast.neighbour, {TANKERS: "", LADDERS: 2}).status_code == 302
    refused = send(cast.neighbour, {TANKERS: 1, LADDERS: 4}, {LADDERS: 2})
    assert "Somebody else changed this to 3" in refused.text
    assert stored() == [("ST-2", "Ladders", 2), ("ST-2", "Tankers", 3)]
    assert f'name="initial-{field_name(TANKERS)}" value="3"' in refused.text


def test_bad_input_is_named_and_nothing_is_saved(cast, send):
    refused = send(cast.neighbour, {TANKERS: "1.5", LADDERS: 1}, since=clock.today() + timedelta(days=1)).text
    assert "Enter a whole number." in refused
    assert "This is in the future." in refused
    assert stored() == []
