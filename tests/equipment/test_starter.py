import pytest
from django.urls import reverse

from apps.equipment.models import Component, EquipmentType
from tests import make


@pytest.fixture
def add(client, cast):
    client.force_login(cast.officer)

    def send(language="en", **data):
        client.cookies["django_language"] = language
        return client.post(reverse("starter_catalogue"), data, follow=True, headers={"accept-language": language})

    return send


def figures():
    return list(Component.objects.values_list("name", "clock", "reference_life", "mission_length"))


def test_adding_twice_in_two_languages_adds_once(add):
    add("uk", name="АЦ-40", rows=[2])
    page = add(name="АЦ-40", rows=[2]).text
    assert figures() == [("Коробка передач", "odometer_km", 5000, 60)]
    assert all(words in page for words in ("left unchanged", "reference figure", "Hulida", "as quoted: 0.87"))


@pytest.mark.parametrize(
    ("entered", "expected"),
    [
        ({"clock": "odometer_km", "reference_life": 9000}, ("odometer_km", 9000, 60)),
        ({"clock": "engine_hours"}, ("engine_hours", None, None)),
    ],
)
def test_entered_figures_are_kept_and_not_credited_to_the_paper(add, cast, entered, expected):
    kind = make.asset(cast.station).type
    make.component(kind, "Коробка передач", **entered)
    assert "Hulida" not in add(type=kind.pk, rows=[2]).text
    assert figures() == [("Коробка передач", *expected)]


def test_it_needs_a_type_and_an_assembly(add):
    page = add().text
    assert "Tick at least one" in page
    assert "Choose an existing type" in page
    assert not EquipmentType.objects.exists()


def test_a_type_that_others_use_is_not_changed(add, cast):
    make.asset(cast.neighbour)
    assert "no assemblies were added" in add(name="Tanker", rows=[1]).text
    assert figures() == []


def test_the_life_page_shows_the_reference_life(add, client, cast):
    add(type=make.asset(cast.station).type_id, rows=[8])
    page = client.get(reverse("life", args=[cast.station.pk, Component.objects.get().pk]))
    assert "Reference mean life: 150 engine h" in page.text
